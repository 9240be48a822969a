import { dirname, join, resolve } from "node:path"
import { fileURLToPath } from "node:url"
import { defineConfig, type Plugin } from "vitest/config"
import { twinOf } from "./scripts/twins.js"

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url))

/** Resolves Effect's packages from another folder than the root. */
const effectFrom = (folder: string): Plugin => ({
  name: "effect-from",
  enforce: "pre",
  async resolveId(id) {
    if (!/^(effect(\/|$)|@effect\/)/.test(id)) return
    return (await this.resolve(id, join(folder, "package.json"))) ?? this.error(`${id} is not installed in ${folder}`)
  }
})

/** Resolves an import of `./cause.js` to `cause.v3.ts` or `cause.v4.ts`, as the compiler does. */
const filesOf = (version: "v3" | "v4"): Plugin => ({
  name: "files-of-version",
  enforce: "pre",
  resolveId: (id, importer) => (importer ? twinOf(resolve(dirname(importer), id), version) : undefined)
})

/** The folder in which `npm run test:versions` has installed the oldest release of each version. */
const oldest = process.env.OLDEST

const pluginsFor = (version: "v3" | "v4") => {
  if (oldest) return [effectFrom(resolve(oldest, version))]
  return version === "v4" ? [effectFrom(path("effect4"))] : []
}

/** A test runs on both versions unless its name has one. Tests import the package by the same name in both. */
const project = (version: "v3" | "v4") => ({
  plugins: [filesOf(version), ...pluginsFor(version)],
  resolve: {
    dedupe: ["vitest"],
    alias: [
      { find: /^effect-errdetail(\/v4)?$/, replacement: path("src/index.ts") },
      { find: /^effect-errdetail(?:\/v4)?\/(\w+)$/, replacement: path("src/$1.ts") },
      { find: /^#internal/, replacement: path("src/internal") },
      { find: /^#version/, replacement: path(`examples/shop/${version}`) },
      { find: /^#harness/, replacement: path(`test/harness/${version}/harness`) }
    ]
  },
  test: {
    name: version,
    include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
    exclude: ["**/node_modules", version === "v3" ? "**/*.v4.test.ts" : "**/*.v3.test.ts"],
    setupFiles: ["test/upgrades/setup.ts"],
    // So that it finds this checkout's vitest, wherever it is installed.
    server: { deps: { inline: ["@effect/vitest"] } },
    testTimeout: 30_000,
    hookTimeout: 60_000
  }
})

export default defineConfig({
  test: {
    // Importing Effect again for each file would take longer than the tests.
    isolate: false,
    projects: [project("v3"), project("v4")]
  }
})
