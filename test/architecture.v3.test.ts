import { existsSync, readFileSync } from "node:fs"
import { expect, it } from "vitest"

const inRoot = (path) => new URL(`../${path}`, import.meta.url)

/** A name without a version also stands for a file of each version. */
const exists = (name) => {
  const path = /^(src|test|scripts)\//.test(name) ? name : `src/internal/${name}`
  const twins = ["v3", "v4"].map((version) => path.replace(/\.ts$/, `.${version}.ts`))
  return existsSync(inRoot(path)) || twins.every((twin) => existsSync(inRoot(twin)))
}

it("docs/architecture.md names only files and folders that exist", () => {
  const page = readFileSync(inRoot("docs/architecture.md"), "utf8")
  const names = Array.from(page.matchAll(/`(\w+\/[\w./]*)`/g), ([, name]) => name)
  expect(names.length).toBeGreaterThan(50)
  expect(names.filter((name) => !exists(name))).toEqual([])
})
