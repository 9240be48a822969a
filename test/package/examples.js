// The examples, as the installed package has them.
import assert from "node:assert/strict"
import { cpSync, rmSync } from "node:fs"
import { join } from "node:path"
import { check } from "./check.js"
import { compile, node, root, run, start, write } from "./project.js"

const copyExamples = (project, version) => {
  const folder = join(project, "examples")
  cpSync(join(project, "node_modules/effect-errdetail/examples"), folder, { recursive: true })
  const forTheOther = version === "v3" ? ["shop/v4"] : ["shop/v3", "without-http.ts"]
  for (const path of forTheOther) rmSync(join(folder, path), { recursive: true })
  const manifest = { type: "module", imports: { "#version/*": `./shop/${version}/*` } }
  write(join(folder, "package.json"), JSON.stringify(manifest))
}

export const checkExamples = async (projects) => {
  for (const [version, project] of Object.entries(projects)) {
    await check(
      `${version}: the examples run, and openapi-typescript's types for the shop narrow on code`,
      async () => {
        copyExamples(project, version)
        await compile(project, "examples")
        if (version === "v3")
          assert.match(
            await node(project, ["examples/without-http.js"]),
            /rows\[2\]\.sku: A value is required[^]*Stored 2 tea\s+No shelf holds coffee/
          )

        const shop = await start(project, [`examples/shop/${version}/main.js`])
        const generate = ["openapi-typescript", `${shop.url}/openapi.json`, "-o", "generated/shop.ts"]
        await run(projects.v3, "npx", generate).finally(shop.stop)
        cpSync(join(root, "test/package/programs/narrowing.ts"), join(projects.v3, "generated/narrowing.ts"))
        await compile(projects.v3, "generated")
      }
    )
  }
}
