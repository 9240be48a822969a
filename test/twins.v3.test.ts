// The compiler checks that each version has what a folder's `versions.ts` lists. This checks that those list all that
// is used.
import { existsSync, readdirSync, readFileSync } from "node:fs"
import { dirname, join, relative, resolve } from "node:path"
import { expect, it } from "vitest"

const src = resolve("src")
const writtenOnce = readdirSync(src, { recursive: true })
  .filter((name) => name.endsWith(".ts") && !/\.v\d\.ts$/.test(name))
  .map((name) => join(src, name))

const nameOf = (module, value) => `${relative(src, module)}: ${value}`

const importedBy = (file) =>
  [...readFileSync(file, "utf8").matchAll(/^import \{([^}]*)\} from "(\.[^"]+)\.js"/gm)]
    .map(([, names, path]) => [names, join(dirname(file), path)])
    .filter(([, module]) => !existsSync(`${module}.ts`))
    .flatMap(([names, module]) =>
      names
        .split(",")
        .map((name) => name.trim().split(" as ")[0])
        .filter((name) => name && !name.startsWith("type "))
        .map((name) => nameOf(module, name))
    )

const listedIn = (file) =>
  [...readFileSync(file, "utf8").matchAll(/^ {2}readonly "?([\w/]+)"?: \{\n([^]*?)^ {2}\}/gm)].flatMap(
    ([, module, members]) =>
      [...members.matchAll(/^ {4}(\w+):/gm)].map(([, name]) => nameOf(join(dirname(file), module), name))
  )

it("each versions.ts lists exactly the values that shared code imports from a version's files", () => {
  const listed = writtenOnce.filter((file) => file.endsWith("versions.ts")).flatMap(listedIn)
  expect(listed.length).toBeGreaterThan(0)
  expect(listed.sort()).toEqual([...new Set(writtenOnce.flatMap(importedBy))].sort())
})
