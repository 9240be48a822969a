import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"
import base from "../../vitest.config.js"

const root = fileURLToPath(new URL("../..", import.meta.url))
const installed = (path) => fileURLToPath(new URL(`node_modules/${path}`, import.meta.url))

// The file cannot skip itself, since importing its driver fails without node:sqlite.
const cannotLoad = (version) => (version === "v4" && !process.env.NODE_WITH_SQLITE ? ["**/sqliteNode.spec.ts"] : [])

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
      test: {
        ...project.test,
        include: ["test/databases/*.spec.ts"],
        exclude: [...project.test.exclude, ...cannotLoad(project.test.name)],
        // The driver is inlined so that it gets the Effect of its project.
        server: { deps: { inline: [/sqlite-wasm-v/] } }
      }
    }))
  }
})
