// Compiles src/ into dist/:
//   v3/, v4/         ES modules for each version of Effect
//   wire/, plain.js  what needs no Effect, once for both
//   cjs/             the same again as CommonJS, without v4/
//   node/            the ES modules again, joined into a few files that Node loads faster
import { execFileSync } from "node:child_process"
import { readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { basename, dirname, join, relative, sep } from "node:path"
import { fileURLToPath } from "node:url"
import { bundleForNode } from "./bundleForNode.js"
import { entryPoints } from "./entryPoints.js"
import { withExamplesOf, withOverloadDocs } from "./hoverDocs.js"
import { guard, guardModule } from "./versionGuard.js"

const root = fileURLToPath(new URL("..", import.meta.url))
const dist = join(root, "dist")
const cjs = join(dist, "cjs")
const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc")
const projects = { v3: ".", v4: "effect4" }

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

/** Gives each file of one version the name that it is imported by: `cause.v3.js` becomes `cause.js`. */
const dropSuffixes = (folder) => {
  const suffix = /\.v\d(?=\.(js|d\.ts)("|$))/g
  for (const name of readdirSync(folder, { recursive: true }))
    renameSync(join(folder, name), join(folder, name.replace(suffix, "")))
  rewrite(folder, /\.d\.ts$/, (code) => code.replace(suffix, ""))
}

/** Moves what needs no Effect up to `base`, so that a program with both `/v4` and `/plain` has one copy of it. */
const shareWire = (base, outDir) => {
  const wire = join(outDir, "internal/wire")
  rewrite(outDir, /\.(js|ts)$/, (code, file) =>
    code.replace(/"(\.[^"]*\bwire\/[^"]+\.js)"/g, (_, path) => {
      const importer = relative(outDir, file).startsWith("plain.") ? join(base, "plain.js") : file
      return JSON.stringify(importPath(importer, join(base, "wire", relative(wire, join(dirname(file), path)))))
    })
  )
  const plain = readdirSync(outDir).filter((name) => name.startsWith("plain."))
  for (const path of [wire, ...plain.map((name) => join(outDir, name))]) {
    rmSync(join(base, basename(path)), { recursive: true, force: true })
    renameSync(path, join(base, basename(path)))
  }
}

/** Writes `base`/`version`, and beside it what needs no Effect. */
const compile = (base, version, flags = []) => {
  const outDir = join(base, version)
  const args = ["-p", join(root, projects[version]), "--noEmit", "false", "--outDir", outDir, ...flags]
  execFileSync(process.execPath, [tsc, ...args], { stdio: "inherit" })
  dropSuffixes(outDir)
  shareWire(base, outDir)
  rewrite(outDir, /\.d\.ts$/, (code) => withOverloadDocs(withExamplesOf(version, code)))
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
await bundleForNode(dist, entryPoints(root))

compile(cjs, "v3", ["--module", "commonjs", "--moduleResolution", "bundler", "--verbatimModuleSyntax", "false"])
guardVersion(cjs, "v3")
writeFileSync(join(cjs, "package.json"), `${JSON.stringify({ type: "commonjs", sideEffects: false })}\n`)

// One set of types serves both module systems, so an error class from a CommonJS package fits an ES module's API.
for (const { file } of entryPoints(root).filter((entry) => entry.hasCommonJs)) {
  const types = join(dist, `${file}.d.ts`)
  writeFileSync(types, `export * from ${JSON.stringify(importPath(types, join(cjs, `${file}.js`)))};\n`)
}
