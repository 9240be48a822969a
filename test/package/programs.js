// The users' programs in programs/: those of both/ are written for Effect 3's import paths, and run on either version.
import assert from "node:assert/strict"
import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { compile, compilers, importsOf, root, write } from "./project.js"

export const readProgram = (path) => readFileSync(join(root, "test/package/programs", path), "utf8")

export const withImportsOf = (version, code) =>
  version === "v4" ? code.replace(/"effect-errdetail(?!\/plain|\/v4)/g, '"effect-errdetail/v4') : code

export const copyPrograms = (project, version, destination = "programs") => {
  for (const folder of ["both", version]) {
    for (const name of readdirSync(join(root, "test/package/programs", folder)))
      write(join(project, destination, name), withImportsOf(version, readProgram(join(folder, name))))
  }
}

export const compilePrograms = async (project, versions = Object.keys(compilers)) => {
  for (const strictest of [true, false]) {
    const options = { declaration: strictest, exactOptionalPropertyTypes: strictest }
    for (const version of versions) await compile(project, "programs", options, version)
  }
}

/** Under `skipLibCheck`, a type that our declarations cannot find would silently be `any`. */
export const checkDeclarations = async (project, version) => {
  const imports = importsOf(version).map((name, index) => `export type * as module${index} from "${name}"`)
  write(join(project, "declarations/all.ts"), imports.join("\n"))
  const printed = await compile(project, "declarations", { skipLibCheck: false }).catch((error) => error.message)
  // Errors within Effect's own declarations are not ours to fix.
  const ours = printed.match(/^(?!node_modules\/(?!effect-errdetail\/)).*error TS.*/gm)
  assert.equal(ours, null, ours?.join("\n"))
}
