// The package in projects that compile to CommonJS, and in one that mixes both module systems.
import assert from "node:assert/strict"
import { cpSync } from "node:fs"
import { join } from "node:path"
import { check } from "./check.js"
import { readProgram, withImportsOf } from "./programs.js"
import { compile, importsOf, node, root, run, start, write } from "./project.js"

/** The server and what it imports, in a folder without `"type": "module"`. */
const writeCommonJs = (project, version, folder) => {
  write(join(project, folder, "package.json"), "{}")
  const both = ["errors", "formats", "inferred", "types"].map((name) => ["both", name])
  for (const [source, name] of [...both, [version, "api"], [version, "server"]])
    write(join(project, folder, `${name}.ts`), withImportsOf(version, readProgram(`${source}/${name}.ts`)))
}

const copy = (folder, project) =>
  cpSync(join(root, "test/package/programs", folder), join(project, folder), { recursive: true })

/** Compiles the server to CommonJS, and has the client of programs/ call it in every format. */
const serve = async (project, version, folder, options, compiler, nodeFlags = []) => {
  writeCommonJs(project, version, folder)
  await compile(project, folder, { declaration: true, ...options }, compiler)
  const { PORT, stop } = await start(project, [...nodeFlags, `${folder}/server.js`])
  await node(project, ["programs/client.js"], { PORT }).finally(stop)
}

// As on Node before 20.19. It shows that no ES module is loaded behind the application's back.
const withoutRequireOfEsm = process.features.require_module ? ["--no-experimental-require-module"] : []

export const checkModuleSystems = async (projects) => {
  for (const [compiler, options] of [
    [7, { module: "Node16" }],
    [7, { module: "CommonJS", moduleResolution: "Bundler" }],
    [5.9, { module: "Node16" }],
    [5.9, { module: "CommonJS", moduleResolution: "Node10" }]
  ]) {
    const name = `${options.moduleResolution ?? options.module}-${compiler}`
    await check(`CommonJS: a server that tsc compiled answers in every format (${name})`, () =>
      serve(projects.v3, "v3", name, options, compiler, withoutRequireOfEsm)
    )
  }

  await check("CommonJS: every import path gives the names that it gives an ES module", async () => {
    const namesBy = (load, flags) => {
      const names = `async (path) => [path, Object.keys(await ${load}(path)).sort()]`
      const program = `Promise.all(${JSON.stringify(importsOf("v3"))}.map(${names})).then(JSON.stringify).then(console.log)`
      return node(projects.v3, [...flags, "--input-type=commonjs", "-e", program]).then(JSON.parse)
    }
    assert.deepEqual(await namesBy("require", withoutRequireOfEsm), await namesBy("import", []))
  })

  await check("CommonJS: a service's tests pass under Jest", () => {
    copy("jest", projects.v3)
    return run(projects.v3, "npx", ["jest", "--rootDir=jest", "--config={}", "--transform={}"])
  })

  await check("CommonJS: an ES module serves the errors of a CommonJS package", async () => {
    copy("mixed", projects.v3)
    for (const compiler of [5.9, 7]) await compile(projects.v3, "mixed", {}, compiler)
    await node(projects.v3, ["mixed/main.mjs"])
  })

  if (process.features.require_module)
    await check("CommonJS: a server on Effect 4 answers in every format, where Node can require ES modules", () =>
      serve(projects.v4, "v4", "commonjs", {}, 7)
    )
}
