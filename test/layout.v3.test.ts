// `npm run lint:layout` on small source trees, to show that it fails when it should.
import { spawnSync } from "node:child_process"
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join, resolve } from "node:path"
import { expect, onTestFinished, test } from "vitest"

/** Each file of src/internal/ is given with the modules that it imports a type from, or else with its code. */
const lint = (files) => {
  const cwd = mkdtempSync(join(tmpdir(), "layout-"))
  onTestFinished(() => rmSync(cwd, { recursive: true }))
  for (const [name, imports] of Object.entries(files)) {
    const code = Array.isArray(imports) ? imports.map((from) => `import type { T } from "${from}"\n`).join("") : imports
    const file = join(cwd, "src/internal", name)
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, code)
  }
  return spawnSync(process.execPath, [resolve("scripts/lintLayout.js")], { cwd, encoding: "utf8" })
}

test("a layout that keeps the rules passes", () => {
  const { status, stderr } = lint({
    "../plain.ts": ["./internal/wire/a.js"],
    "server/a.ts": ["../client/a.js", "./inner/a.js", "effect/Effect"],
    "server/inner/a.ts": ["../../wire/a.js"],
    "client/a.v3.ts": ["./b.js"],
    "client/a.v4.ts": [],
    "client/b.v3.ts": [],
    "client/b.v4.ts": ["./a.js"],
    "wire/a.ts": '/**\n * import { Effect } from "effect"\n */'
  })
  expect(status, stderr).toBe(0)
})

test.each([
  ["A circle of files", { "api/a.ts": ["./b.js"], "api/b.ts": ["./c.js"], "api/c.ts": ["./a.js"] }],
  ["A circle of files", { "api/a.ts": ["./b.js"], "api/b.v3.ts": ["./a.js"], "api/b.v4.ts": [] }],
  ["A circle of files", { "api/a.ts": ["./b.js"], "api/b.v3.ts": [], "api/b.v4.ts": ["./a.js"] }],
  ["A circle of files", { "api/a.ts": 'export * from "./b.js"', "api/b.ts": 'type U = import("./a.js").T' }],
  ["A circle of folders", { "api/a.ts": ["../sql/a.js"], "sql/a.ts": ["../api/b.js"], "api/b.ts": [] }],
  ["A circle of folders", { "api/a.ts": ["./in/a.js"], "api/in/a.ts": ["../b.js"], "api/b.ts": [] }],
  ["A circle of folders", { "api/a.ts": ["../sql/a.js"], "sql/a.ts": ["../api/in/a.js"], "api/in/a.ts": [] }],
  ["A circle of folders", { "../a.ts": ["./internal/api/a.js"], "api/a.ts": ["../../b.js"], "../b.ts": [] }],
  ["need no Effect", { "wire/formats/a.ts": ["effect/Effect"] }],
  ["need no Effect", { "wire/a.ts": ["../compat/a.js"], "compat/a.ts": [] }],
  ["need no Effect", { "../plain.ts": ["./internal/error/a.js"], "error/a.ts": [] }],
  ["no server code", { "client/a.ts": ["../api/a.js"], "api/a.v4.ts": ["../server/in/a.js"], "server/in/a.ts": [] }]
])("%s: %j", (rule, files) => {
  const { status, stderr } = lint(files)
  expect(stderr).toContain(rule)
  expect(status).toBe(1)
})
