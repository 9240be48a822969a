import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"
import base from "../../vitest.config.js"

const root = fileURLToPath(new URL("../..", import.meta.url))
const installed = (path) => fileURLToPath(new URL(`node_modules/${path}`, import.meta.url))

// The files are named *.spec.ts, which `npm test` does not look for.
export default defineConfig({
  root,
  test: {
    ...base.test,
    projects: base.test.projects.map((project) => ({
      ...project,
      root,
      resolve: {
        ...project.resolve,
        alias: [
          ...project.resolve.alias,
          { find: "#sqlite-wasm", replacement: installed(`sqlite-wasm-${project.test.name}/src/SqliteClient.ts`) },
          { find: /^@effect\/wa-sqlite$/, replacement: installed("@effect/wa-sqlite/src/sqlite-api.js") },
          { find: /^@effect\/wa-sqlite(?=\/)/, replacement: installed("@effect/wa-sqlite") }
        ]
      },
      // The driver is inlined so that it gets the Effect of its project.
      test: { ...project.test, include: ["test/databases/*.spec.ts"], server: { deps: { inline: [/sqlite-wasm-v/] } } }
    }))
  }
})
