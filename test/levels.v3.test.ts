// `npm run lint:levels` on small source trees, to show that it fails when it should.
import { spawnSync } from "node:child_process"
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { delimiter, dirname, join, resolve } from "node:path"
import { expect, onTestFinished, test } from "vitest"
import manifest from "../package.json"

/** Each file of src/ is given with the modules that it imports a type from, or else with its code. */
const lint = (files) => {
  const cwd = mkdtempSync(join(tmpdir(), "levels-"))
  onTestFinished(() => rmSync(cwd, { recursive: true }))
  for (const name of ["package.json", "oxlint.levels.js", "tsconfig.json", "effect4/tsconfig.json"])
    cpSync(name, join(cwd, name))
  for (const [name, imports] of Object.entries(files)) {
    const code = Array.isArray(imports)
      ? imports.map((from, index) => `import type { T as T${index} } from "${from}"\n`).join("")
      : imports
    mkdirSync(dirname(join(cwd, "src", name)), { recursive: true })
    writeFileSync(join(cwd, "src", name), `${code}\nexport type T = 1\n`)
  }
  const env = { ...process.env, PATH: resolve("node_modules/.bin") + delimiter + process.env.PATH }
  return spawnSync(manifest.scripts["lint:levels"], { cwd, env, shell: true, encoding: "utf8" })
}

test("imports that point down or sideways pass", () => {
  const { status, stdout } = lint({
    "index.ts": ["./Wire.js", "#binding/a.js", "./features/rpc/a.js", "./errors/a.js", "#adapter/a.js", "#core/a.js"],
    "plain.ts": ["./core/a.js", "./core/reading/a.js"],
    "bindings/v3/a.ts": ["../contract.js", "../../features/rpc/a.js", "#adapter/a.js", "effect/Effect"],
    "features/rpc/a.ts": ["../channels/b.js", "../shared.js", "../../errors/a.js", "../../adapters/contract.js"],
    "adapters/v4/a.ts": ["../sql.js", "#core/a.js"],
    "core/reading/a.ts": ["../a.js"]
  })
  expect(status, stdout).toBe(0)
})

test("each import that breaks the levels is named", () => {
  const broken = {
    "bindings/v3/public.ts": ["../../HttpErrors.js"],
    "bindings/v4/otherVersion.ts": ["../v3/a.js"],
    "features/rpc/alias.ts": ["#binding/a.js"],
    "features/rpc/b/deep.ts": ["../../../bindings/contract.js"],
    "features/rpc/oneVersion.ts": ["../../adapters/v3/a.js"],
    "features/rpc/node.ts": ["node:fs"],
    "features/rpc/self.ts": ["effect-errdetail/sql"],
    "features/channels/upward.ts": ["../serving/a.js"],
    "features/serving/a/upward.ts": ["../../rpc/a.js"],
    "features/serving/detour.ts": ["../../features/rpc/a.js"],
    "features/shared.ts": ["./serving/a.js"],
    "features/unlisted/a.ts": ["../serving/a.js"],
    "errors/feature.ts": ["../features/rpc/a.js"],
    "errors/detour.ts": ["../adapters/../features/rpc/a.js"],
    "errors/reexport.ts": 'export * from "../sql.js"',
    "errors/dynamic.ts": 'export const load = () => import("../features/rpc/a.js")',
    "errors/inline.ts": 'export type U = import("../features/rpc/a.js").T',
    "errors/relativeCore.ts": ["../core/a.js"],
    "adapters/v4/errors.ts": ["../../errors/a.js"],
    "core/adapter.ts": ["#adapter/a.js"],
    "core/effect.ts": ["effect/Effect"],
    "plain.ts": ["./errors/a.js"],
    "elsewhere/a.ts": ["../errors/a.js"]
  }
  const { status, stdout } = lint(broken)
  expect(Object.keys(broken).filter((name) => !stdout.includes(`src/${name}`))).toEqual([])
  expect(status).toBe(1)
})

test.each([
  ["within a level", { "errors/a.ts": ["./b.js"], "errors/b.ts": ["./c.js"], "errors/c.ts": ["./a.js"] }],
  ["through #core", { "core/a.ts": ["#core/b.js"], "core/b.ts": ["./a.js"] }],
  ...["v3", "v4"].flatMap((version) =>
    ["adapter", "binding"].map((level) => [
      `through #${level} on ${version} only`,
      { [`${level}s/shared.ts`]: [`#${level}/a.js`], [`${level}s/${version}/a.ts`]: ["../shared.js"] }
    ])
  )
])("a circle of types fails: %s", (_, files) => {
  const { status, stdout } = lint(files)
  expect(stdout).toContain("no-cycle")
  expect(status).toBe(1)
})
