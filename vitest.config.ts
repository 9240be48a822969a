import { fileURLToPath } from "node:url"
import { defineConfig, type Plugin } from "vitest/config"

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url))

/** Resolves Effect's packages from the workspace that has version 4. */
const effect4: Plugin = {
  name: "effect4",
  enforce: "pre",
  resolveId(id) {
    return /^(effect(\/|$)|@effect\/)/.test(id) ? this.resolve(id, path("effect4/package.json")) : undefined
  }
}

/** A test runs on both versions unless its name has one. Tests import the package by the same name in both. */
const project = (version: "v3" | "v4") => ({
  plugins: version === "v4" ? [effect4] : [],
  resolve: {
    alias: [
      { find: /^effect-errdetail(\/v4)?$/, replacement: path("src/index.ts") },
      { find: /^effect-errdetail(?:\/v4)?\/(\w+)$/, replacement: path("src/$1.ts") },
      { find: /^#core/, replacement: path("src/core") },
      { find: /^#(adapter|binding)/, replacement: path(`src/$1s/${version}`) },
      { find: /^#harness/, replacement: path(`test/harness/${version}/harness`) }
    ]
  },
  test: {
    name: version,
    include: ["test/**/*.test.ts", ...(version === "v3" ? ["examples/**/*.test.ts"] : [])],
    exclude: ["**/node_modules", version === "v3" ? "**/*.v4.test.ts" : "**/*.v3.test.ts"],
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
