// run.js takes minutes. This says at once when an upgrade of Effect has left its table behind.
import { readdirSync, readFileSync } from "node:fs"
import { expect, it } from "vitest"
import { changes } from "./changes.js"

const builtFiles = (modules) =>
  ["effect", ...readdirSync(`${modules}/@effect`).map((name) => `@effect/${name}`)].flatMap((name) =>
    readdirSync(`${modules}/${name}/dist`, { recursive: true })
      .filter((file) => file.endsWith(".js"))
      .map((file) => `${modules}/${name}/dist/${file}`.replaceAll("\\", "/"))
  )

const files = { 3: builtFiles("./node_modules"), 4: builtFiles("./effect4/node_modules") }

it.each(changes)("Effect $version still has the text for the change $what", ({ version, module, from, to }) => {
  const isChanged = (file) => {
    const source = readFileSync(file, "utf8")
    return source.replace(from, to) !== source
  }
  const named = files[version].filter((file) => (module instanceof RegExp ? module.test(file) : file.endsWith(module)))
  expect(named.some(isChanged)).toBe(true)
})
