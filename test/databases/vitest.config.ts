import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"
import base from "../../vitest.config.js"

const root = fileURLToPath(new URL("../..", import.meta.url))

// The files are named *.spec.ts, which `npm test` does not look for.
export default defineConfig({
  root,
  test: {
    ...base.test,
    projects: base.test.projects.map((project) => ({
      ...project,
      root,
      test: { ...project.test, include: ["test/databases/*.spec.ts"] }
    }))
  }
})
