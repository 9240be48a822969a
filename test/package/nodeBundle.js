// Node loads the package from a few joined files (scripts/bundleForNode.js). Users must not be able to tell.
import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { build } from "esbuild"
import { check } from "./check.js"
import { importsOf, install, node, pinned, scratch } from "./project.js"

const entryOf = (version) => (version === "v4" ? "effect-errdetail/v4" : "effect-errdetail")

const evaluate = (project, program, flags = []) =>
  node(project, [...flags, "--input-type=module", "-e", program]).then(JSON.parse)

/** The files of the package that a build for Node reads. Without the condition "module", they are those that Node loads. */
const filesOf = async (project, imports, conditions) => {
  const { metafile } = await build({
    stdin: { contents: imports.map((name, n) => `export * as m${n} from "${name}"`).join("\n"), resolveDir: project },
    absWorkingDir: project,
    external: ["effect", "@effect/*", "fast-check"],
    bundle: true,
    platform: "node",
    format: "esm",
    conditions,
    write: false,
    metafile: true
  })
  return Object.keys(metafile.inputs).filter((file) => file.includes("effect-errdetail/"))
}

const checkOneCopy = async (project, version) => {
  const files = await filesOf(project, [...importsOf(version), "effect-errdetail/plain"], [])
  const modules = files.flatMap((file) => readFileSync(join(project, file), "utf8").match(/^\/\/ \S+\.js$/gm) ?? [])
  assert.ok(modules.length > 100, `${modules.length} modules`)
  assert.deepEqual(modules, [...new Set(modules)])

  const entry = entryOf(version)
  const program = `import * as root from "${entry}"
    import * as Errors from "${entry}/Errors"
    import { SqlErrors } from "${entry}/sql"
    const isShared = SqlErrors.classify(new Error()) instanceof Errors.Unknown
    console.log(JSON.stringify([import.meta.resolve("${entry}").includes("/dist/node/"), root.Errors === Errors, isShared]))`
  assert.deepEqual(await evaluate(project, program), [true, true, true])
}

/** A bundler renames what clashes, and users see the name of a class or function in stacks and logs. */
const checkNames = async (project, version) => {
  const program = `const namesIn = (module) => Object.entries(module).map(([key, value]) => [key, value?.name])
    const modules = await Promise.all(${JSON.stringify(importsOf(version))}.map((path) => import(path)))
    console.log(JSON.stringify(modules.map(namesIn)).replace(/\\$\\d+"/g, '"'))`
  assert.deepEqual(await evaluate(project, program), await evaluate(project, program, ["--conditions=module"]))
}

const checkStack = async (project, version) => {
  const program = `import { ApiError } from "${entryOf(version)}"
    try { ApiError.define()("Odd", { kind: "NoSuchKind" }) } catch ({ stack }) { console.log(JSON.stringify(stack)) }`
  const stack = await evaluate(project, program)
  const [, name, url, line] = /at (\S+) \((file:.*\/dist\/node\/.*):(\d+):\d+\)/.exec(stack) ?? assert.fail(stack)
  assert.ok(name.length > 3, stack)
  const thrownAt = readFileSync(fileURLToPath(url), "utf8").split("\n")[line - 1]
  assert.match(thrownAt, /^.{0,100}new \w*Error\(.{0,200}$/)
}

export const checkNodeBundle = async (projects, tarball) => {
  for (const [version, project] of Object.entries(projects)) {
    await check(`${version}: Node loads the root import from under 20 files, and a bundler from the rest`, async () => {
      const [forNode, forBundler] = await Promise.all(
        [[], undefined].map((conditions) => filesOf(project, [entryOf(version)], conditions))
      )
      assert.ok(forNode.length < 20, forNode.join("\n"))
      assert.deepEqual(
        forBundler.filter((file) => forNode.includes(file)),
        []
      )
    })
    await check(`${version}: on Node, all import paths share one copy of each module`, () =>
      checkOneCopy(project, version)
    )
    await check(`${version}: on Node, the exports have their own names`, () => checkNames(project, version))
    await check(`${version}: on Node, a stack trace leads to a readable line`, () => checkStack(project, version))
  }

  await check("on Node, the errors need no package but effect, and /plain none", async () => {
    const project = join(scratch, "domain")
    const load = (...names) =>
      node(project, ["--input-type=module", "-e", names.map((name) => `import "effect-errdetail/${name}"`).join("\n")])
    await install(project, [tarball, "--legacy-peer-deps"])
    await load("plain")
    await install(project, [tarball, pinned("effect")])
    await load("ApiError", "Detail", "Errors", "Format", "Wire")
  })
}
