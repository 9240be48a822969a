// The table in docs/exports.md has each value that the installed package exports, under the import that gives it.
import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { importsOf, node, root } from "./project.js"

/** `Module.name` for a member of a module, and a bare name otherwise. The ready classes count as one row. */
const printNames = `
  const isModule = (value) => value?.[Symbol.toStringTag] === "Module"
  const namesIn = (exported) =>
    Object.entries(exported).flatMap(([name, value]) =>
      isModule(value) && name !== "Errors" ? Object.keys(value).map((member) => name + "." + member) : [name]
    )
  console.log(JSON.stringify(namesIn(await import(process.argv[1]))))`

const documented = () => {
  const rows = readFileSync(join(root, "docs/exports.md"), "utf8").matchAll(/^\| (?:\*\*From `(.*?)`|\[?`([\w.]+))/gm)
  const names = {}
  let current
  for (const [, entry, name] of rows) {
    if (entry) current = names[entry] = []
    else current.push(name)
  }
  return names
}

export const checkExportsTable = async (project, version) => {
  // A module's own path, such as effect-errdetail/Wire, gives what one of these does.
  const entries = [...new Set([...importsOf(version), "effect-errdetail/plain"])].filter(
    (entry) => !/\/[A-Z]/.test(entry)
  )
  const real = {}
  for (const entry of entries)
    real[entry] = JSON.parse(await node(project, ["--input-type=module", "-e", printNames, entry])).toSorted()
  const listed = Object.entries(documented()).map(([entry, names]) => [
    version === "v4" ? entry : entry.replace("/v4", ""),
    names.toSorted()
  ])
  assert.deepEqual(Object.fromEntries(listed), real)
}
