// Compiles src/ into dist/:
//   v3/, v4/         ES modules for each version of Effect
//   core/, plain.js  what needs no Effect, once for both
//   cjs/             the same again as CommonJS, without v4/
import { execFileSync } from "node:child_process"
import { readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { dirname, join, relative, sep } from "node:path"
import { fileURLToPath } from "node:url"
import { entryPoints, listInManifest } from "./entryPoints.js"
import { withOverloadDocs } from "./overloadDocs.js"
import { guard, guardModule } from "./versionGuard.js"

const root = fileURLToPath(new URL("..", import.meta.url))
const dist = join(root, "dist")
const cjs = join(dist, "cjs")
const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc")
const projects = { v3: ".", v4: "effect4" }
const withoutEffect = /^(core|plain\..*)$/

const importPath = (from, to) => {
  const path = relative(dirname(from), to).replaceAll(sep, "/")
  return path.startsWith(".") ? path : `./${path}`
}

const rewrite = (folder, extension, change) => {
  for (const name of readdirSync(folder, { recursive: true }).filter((name) => extension.test(name))) {
    const file = join(folder, name)
    writeFileSync(file, change(readFileSync(file, "utf8"), file))
  }
}

/** Writes `base`/`version`, and beside it what needs no Effect. The import aliases become paths of real files. */
const compile = (base, version, flags = []) => {
  const outDir = join(base, version)
  const args = ["-p", join(root, projects[version]), "--noEmit", "false", "--outDir", outDir, ...flags]
  execFileSync(process.execPath, [tsc, ...args], { stdio: "inherit" })

  for (const name of readdirSync(outDir).filter((name) => withoutEffect.test(name))) {
    rmSync(join(base, name), { recursive: true, force: true })
    renameSync(join(outDir, name), join(base, name))
  }

  const folderOf = (alias) => (alias === "core" ? join(base, "core") : join(outDir, `${alias}s`, version))
  for (const folder of [outDir, join(base, "core")]) {
    rewrite(folder, /\.(js|ts)$/, (code, file) =>
      code.replace(/"#(core|adapter|binding)\/([^"]+)"/g, (_, alias, rest) =>
        JSON.stringify(importPath(file, join(folderOf(alias), rest)))
      )
    )
  }
  rewrite(outDir, /\.d\.ts$/, withOverloadDocs)
}

const guardVersion = (base, version) => {
  const module = join(base, version, "versionGuard")
  rewrite(join(base, version), /\.d\.ts$/, (code, file) => guard(code, importPath(file, `${module}.js`)))
  writeFileSync(`${module}.d.ts`, guardModule(version))
}

rmSync(dist, { recursive: true, force: true })

compile(dist, "v3", ["--declaration", "false", "--noCheck"])
compile(dist, "v4")
guardVersion(dist, "v4")

compile(cjs, "v3", ["--module", "commonjs", "--moduleResolution", "bundler", "--verbatimModuleSyntax", "false"])
guardVersion(cjs, "v3")
writeFileSync(join(cjs, "package.json"), `${JSON.stringify({ type: "commonjs", sideEffects: false })}\n`)

const entries = entryPoints(root)

// One set of types serves both module systems, so an error class from a CommonJS package fits an ES module's API.
for (const { file } of entries.filter((entry) => entry.hasCommonJs)) {
  const types = join(dist, `${file}.d.ts`)
  writeFileSync(types, `export * from ${JSON.stringify(importPath(types, join(cjs, `${file}.js`)))};\n`)
}

listInManifest(root, entries)
