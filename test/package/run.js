// Tests the packed package as users get it, in a project for each version of Effect. It needs the npm registry.
// An argument picks checks by name: `npm run test:package -- README`.
import assert from "node:assert/strict"
import { existsSync } from "node:fs"
import { join } from "node:path"
import { checkAdoption } from "./adoption.js"
import { check } from "./check.js"
import { checkPage, hasCode, pages } from "./docs.js"
import { checkExamples } from "./examples.js"
import { checkExportsTable } from "./exportsTable.js"
import { checkHoverExamples } from "./hoverExamples.js"
import { checkInstallLines } from "./installLines.js"
import { checkLaws } from "./laws.js"
import { checkLinks } from "./links.js"
import { checkModuleSystems } from "./moduleSystems.js"
import { checkNodeBundle } from "./nodeBundle.js"
import { checkDeclarations, compilePrograms, copyPrograms } from "./programs.js"
import { checkMessagesOfOthers, checkOurMessages } from "./troubleshooting.js"
import { checkWrongVersion } from "./wrongVersion.js"
import { bundle } from "./bundle.js"
import { checkBundleSizes } from "./bundleSizes.js"
import { importsOf, install, node, pack, pinned, root, run, scratch, start, subpathsOf } from "./project.js"
import { checkResultHovers, withoutHover } from "./hover.js"
import { checkCompilerMessages } from "./compilerMessages.js"
import { undocumented } from "./docComments.js"

const tarball = await pack()
const projects = { v3: join(scratch, "v3"), v4: join(scratch, "v4") }
const common = [tarball, "typescript@5.9", pinned("zod"), pinned("@tanstack/form-core")]
await Promise.all([
  install(projects.v3, [
    ...common,
    pinned("@types/node"),
    "jest@30",
    "openapi-typescript@7",
    ...["vitest", "@effect/vitest"].map((name) => pinned(name)),
    ...["effect", "@effect/platform", "@effect/platform-node", "@effect/rpc", "@effect/sql", "@effect/sql-libsql"].map(
      (name) => pinned(name)
    )
  ]),
  install(projects.v4, [
    ...common,
    "fast-check@4",
    // The vitest that Effect 4 needs does not install beside the types of Node 20.
    "@types/node@22",
    "vitest@5",
    "@effect/vitest@4.2",
    ...["effect", "@effect/platform-node", "@effect/sql-libsql"].map((name) => pinned(name, "effect4"))
  ])
])

for (const [version, project] of Object.entries(projects)) {
  copyPrograms(project, version)
  await check(`${version}: users' programs compile under TypeScript 5.9 and 7`, () => compilePrograms(project))
  await check(`${version}: the declarations have no errors`, () => checkDeclarations(project, version))
  await check(`${version}: importing has no side effects`, () =>
    node(project, ["programs/imports.js", ...importsOf(version)])
  )
  await check(`${version}: errors work under --frozen-intrinsics`, () =>
    node(project, ["--frozen-intrinsics", "programs/frozen.js"])
  )
  await check(`${version}: every export has a doc comment`, () => assert.deepEqual(undocumented(project, version), []))
  await check(`${version}: every call shows its doc comment on hover`, () =>
    assert.deepEqual(withoutHover(project, version), [])
  )
  await check(`${version}: a result shows on hover as a plain Effect`, () => checkResultHovers(project, version))
  await check(`${version}: the examples in doc comments compile`, () => checkHoverExamples(project, version))
  await check(`${version}: the compiler names common mistakes`, () => checkCompilerMessages(project, version))
  await check(`${version}: a client bundles for browsers`, async () => {
    const entry = version === "v4" ? "effect-errdetail/v4" : "effect-errdetail"
    // The bundler refuses any import from Node.
    await bundle(project, `export * from "${entry}"`)
  })
}

await check("a client on either version decodes the server that both programs compile to", async () => {
  for (const serving of Object.values(projects)) {
    const { PORT, stop } = await start(serving, ["programs/server.js"])
    await Promise.all(
      Object.values(projects).map((project) => node(project, ["programs/client.js"], { PORT }))
    ).finally(stop)
  }
})

await check("v4: the laws of the algebra hold under @effect/vitest", () => checkLaws(projects.v4))

await checkModuleSystems(projects)
await checkNodeBundle(projects, tarball)
await checkWrongVersion(projects)
await checkInstallLines(tarball)

await check("v4: nothing of Effect 3 is installed", () =>
  assert.equal(existsSync(join(projects.v4, "node_modules/@effect/platform")), false)
)

const conformance = join(root, "../shared/conformance/run")
if (existsSync(conformance))
  await check("v4: conformance", () => run(projects.v4, conformance, [], { ENTRY: "effect-errdetail/v4" }))

await checkBundleSizes(projects)

await check("publint and Are The Types Wrong", async () => {
  await run(root, "npx", ["publint", "run", "--strict", tarball])
  await run(root, "npx", ["attw", tarball, "--entrypoints", ...subpathsOf("v3")])
  await run(root, "npx", ["attw", tarball, "--profile", "esm-only", "--entrypoints", ...subpathsOf("v4")])
})

await checkExamples(projects)
await checkAdoption(projects)

await check("the manual's links work in the installed package", () => checkLinks(projects.v3))
await check("the troubleshooting page has our real messages", () => checkOurMessages(projects.v3))
await check("the troubleshooting page has what others print", () => checkMessagesOfOthers(projects, tarball))

for (const [version, project] of Object.entries(projects)) {
  await check(`${version}: docs/exports.md has each export`, () => checkExportsTable(project, version))
  for (const page of pages) {
    if (hasCode(page, version)) await check(`${version}: the code in ${page}`, () => checkPage(page, project, version))
  }
}

if (existsSync(join(root, ".git")))
  await check("the last commit installs from a git+file URL", async () => {
    const project = join(scratch, "git")
    await install(project, [`git+file://${root}`, pinned("effect"), pinned("@effect/platform")])
    const program =
      'import { Errors, Wire } from "effect-errdetail"; console.log(Wire.encode(new Errors.Locked()).status)'
    assert.equal(await node(project, ["--input-type=module", "-e", program]), "423\n")
  })
