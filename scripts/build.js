// Compiles src/ once for each Effect version, then points the import aliases at real files: "#adapter" and
// "#binding" at that version's folders, "#core" at the one copy of the core that both share.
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
  for (const name of withoutEffect) {
    rmSync(join(dist, name), { recursive: true, force: true })
    renameSync(join(outDir, name), join(dist, name))
  }
}

for (const name of readdirSync(dist, { recursive: true }).filter((name) => /\.(js|ts)$/.test(name))) {
  const file = join(dist, name)
  const [version] = name.split(sep)
  const folderOf = (alias) => (alias === "core" ? join(dist, "core") : join(dist, version, `${alias}s`, version))
  const resolved = readFileSync(file, "utf8").replace(/"#(core|adapter|binding)\/([^"]+)"/g, (_, alias, rest) => {
    const path = relative(dirname(file), join(folderOf(alias), rest)).replaceAll(sep, "/")
    return JSON.stringify(path.startsWith(".") ? path : `./${path}`)
  })
  writeFileSync(file, resolved)
}
