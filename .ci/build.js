// Compiles src/ once for each Effect version, then points the two import aliases at real files:
// "#binding" at that version's binding, "#core" at the one copy of the core that both share.
import { execFileSync } from "node:child_process"
import { readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { dirname, join, relative, sep } from "node:path"
import { fileURLToPath } from "node:url"

const root = fileURLToPath(new URL("..", import.meta.url))
const dist = join(root, "dist")
const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc")
const projects = { v3: ".", v4: "effect4" }
const withoutEffect = ["core", "plain.js", "plain.d.ts"]

rmSync(dist, { recursive: true, force: true })
for (const [version, project] of Object.entries(projects)) {
  const outDir = join(dist, version)
  execFileSync(process.execPath, [tsc, "-p", join(root, project), "--noEmit", "false", "--outDir", outDir], {
    stdio: "inherit"
  })
  renameSync(join(outDir, version), join(outDir, "binding"))
  for (const name of withoutEffect) {
    rmSync(join(dist, name), { recursive: true, force: true })
    renameSync(join(outDir, name), join(dist, name))
  }
}

for (const name of readdirSync(dist, { recursive: true }).filter((name) => /\.(js|ts)$/.test(name))) {
  const file = join(dist, name)
  const folders = { core: join(dist, "core"), binding: join(dist, name.split(sep)[0], "binding") }
  const resolved = readFileSync(file, "utf8").replace(/"#(core|binding)\/([^"]+)"/g, (_, alias, rest) => {
    const path = relative(dirname(file), join(folders[alias], rest)).replaceAll(sep, "/")
    return JSON.stringify(path.startsWith(".") ? path : `./${path}`)
  })
  writeFileSync(file, resolved)
}
