// The compiler checks that each version has what the two contracts list. This checks that they list all that is used.
import { readdirSync, readFileSync } from "node:fs"
import { expect, it } from "vitest"

const src = new URL("../../src/", import.meta.url)
const read = (file) => readFileSync(new URL(file, src), "utf8")
const writtenOnce = readdirSync(src, { recursive: true }).filter(
  (file) => file.endsWith(".ts") && !/\bv\d\b/.test(file)
)

it.each(["adapter", "binding"])("the %s contract lists exactly the values that shared code imports", (seam) => {
  const imports = new RegExp(`import \\{([^}]*)\\} from "#${seam}/(\\w+)\\.js"`, "g")
  const used = writtenOnce
    .flatMap((file) => [...read(file).matchAll(imports)])
    .flatMap(([, names, module]) =>
      names
        .split(",")
        .map((name) => name.trim().split(" as ")[0])
        .filter((name) => name && !name.startsWith("type "))
        .map((name) => `${module}.${name}`)
    )
  const listed = [
    ...read(`${seam}s/contract.ts`).matchAll(/^ {2}readonly (?!types)(\w+): \{\n([^]*?)^ {2}\}/gm)
  ].flatMap(([, module, members]) => [...members.matchAll(/^ {4}(\w+):/gm)].map(([, name]) => `${module}.${name}`))
  expect(listed.sort()).toEqual([...new Set(used)].sort())
})
