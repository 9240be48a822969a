// Tests the package on the oldest release of each version of Effect. It needs the npm registry.
// An argument picks checks by name. With OLDEST=folder the installs are kept there, and the same variable then runs
// any test on them: `OLDEST=folder npx vitest run test/server`.
import assert from "node:assert/strict"
import { mkdtempSync, readdirSync } from "node:fs"
import { join, resolve } from "node:path"
import { check } from "../package/check.js"
import { checkDeclarations, compilePrograms, copyPrograms } from "../package/programs.js"
import { install, node, pack, pinned, root, scratch, start } from "../package/project.js"
import { minors, oldest } from "./oldest.js"

const OLDEST = resolve(process.env.OLDEST ?? scratch)
const tarball = await pack()
const projects = { v3: join(OLDEST, "v3"), v4: join(OLDEST, "v4") }

// Some drivers have no release that names the oldest platform as its peer.
const common = ["--legacy-peer-deps", "--save-exact", tarball, "typescript@5.9", pinned("@types/node")]
await Promise.all(
  Object.entries(projects).map(([version, project]) => install(project, [...common, ...oldest[version]]))
)

await check("npm installs the package beside each minor version", async () => {
  for (const packages of minors) {
    const folder = mkdtempSync(join(scratch, "minor-"))
    await install(folder, ["--package-lock-only", "--strict-peer-deps", tarball, ...packages])
  }
})

for (const [version, project] of Object.entries(projects)) {
  copyPrograms(project, version)
  await check(`oldest ${version}: users' programs compile and run`, async () => {
    await checkDeclarations(project, version)
    await compilePrograms(project, [7])
    const { PORT, stop } = await start(project, ["programs/server.js"])
    await node(project, ["programs/client.js"], { PORT }).finally(stop)
  })
}

await check("oldest v3 and v4: the tests of each concern that uses Effect", async () => {
  const concerns = readdirSync(join(root, "src/internal")).filter((name) => name !== "wire")
  const folders = ["versions", ...concerns].map((name) => `test/${name}/`)
  const printed = await node(root, ["node_modules/vitest/vitest.mjs", "run", "--reporter=dot", ...folders], { OLDEST })
  console.log(/^ *Tests .*/m.exec(printed)?.[0] ?? assert.fail(printed))
})
