// The users' programs in programs/: those of both/ are written for Effect 3's import paths, and run on either version.
import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { compile, compilers, root, write } from "./project.js"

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
