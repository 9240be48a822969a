// Checks the types of the example shop on one version of Effect, and writes it to examples/dist/shop-v3.js or -v4.js.
// The bundler is there to resolve `#version/…`, by which the shared files import that version's folder.
import { execFileSync } from "node:child_process"
import { fileURLToPath } from "node:url"
import { build } from "esbuild"

const version = process.argv[2]
const tsconfig = { v3: "examples/tsconfig.json", v4: "examples/shop/v4/tsconfig.json" }[version]
if (tsconfig === undefined) throw new Error("Usage: node scripts/buildShop.js v3|v4")

const root = fileURLToPath(new URL("..", import.meta.url))

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", tsconfig], { cwd: root, stdio: "inherit" })

await build({
  absWorkingDir: root,
  entryPoints: [`examples/shop/${version}/main.ts`],
  outfile: `examples/dist/shop-${version}.js`,
  tsconfig,
  bundle: true,
  platform: "node",
  format: "esm",
  packages: "external"
})
