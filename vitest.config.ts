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

/** The tests in test/both run on each version, and import the package by the same name in both. */
const project = (version: "v3" | "v4") => ({
  plugins: version === "v4" ? [effect4] : [],
  resolve: {
    alias: [
      { find: /^effect-errdetail(\/v4)?$/, replacement: path("src/index.ts") },
      { find: /^effect-errdetail(?:\/v4)?\/(sql|testing|plain)$/, replacement: path("src/$1.ts") },
      { find: /^#core/, replacement: path("src/core") },
      { find: /^#binding/, replacement: path(`src/${version}`) },
      { find: /^#harness/, replacement: path(`test/${version}/harness`) }
    ]
  },
  test: {
    name: version,
    include: [
      "test/both/**/*.test.ts",
      `test/${version}/**/*.test.ts`,
      ...(version === "v3" ? ["examples/**/*.test.ts"] : [])
    ],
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
