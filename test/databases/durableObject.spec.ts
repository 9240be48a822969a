// @effect/sql-sqlite-do in workerd, the runtime of Cloudflare Workers.
import { version } from "#harness"
import { build } from "esbuild"
import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { beforeAll, describe, expect, it } from "vitest"
import { twinOf } from "../../scripts/twins.js"

const here = (path) => fileURLToPath(new URL(path, import.meta.url))

const config = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [(name = "data", disk = (path = ".", writable = true)), (name = "main", worker = (
    modules = [(name = "worker.js", esModule = embed "worker.js")],
    compatibilityDate = "2025-01-01",
    durableObjectNamespaces = [(className = "Database", uniqueKey = "test", enableSql = true)],
    durableObjectStorage = (localDisk = "data"),
    bindings = [(name = "objects", durableObjectNamespace = "Database")]
  ))],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]
);`

const effectOfThisVersion = {
  name: "effect",
  setup: ({ onResolve, resolve }) =>
    onResolve({ filter: /^(effect(\/|$)|@effect\/)/ }, ({ path, kind, pluginData }) =>
      pluginData
        ? undefined
        : resolve(path, { kind, resolveDir: here(version === 3 ? "../.." : "../../effect4"), pluginData: true })
    )
}

const filesOfThisVersion = {
  name: "twins",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const twin = twinOf(join(resolveDir, path), `v${version}`)
      return twin && { path: twin }
    })
}

const bundle = (outfile) => {
  const paths = {
    "#sql-client": [`src/internal/sql/sqlClient.v${version}.ts`],
    "#sqlite-do": [`test/databases/node_modules/sqlite-do-v${version}/src/SqliteClient.ts`],
    "effect-errdetail": ["src/index.ts"],
    "effect-errdetail/sql": ["src/sql.ts"]
  }
  return build({
    absWorkingDir: here("../.."),
    entryPoints: [here("durableObject.worker.js")],
    tsconfigRaw: { compilerOptions: { baseUrl: ".", paths } },
    plugins: [effectOfThisVersion, filesOfThisVersion],
    bundle: true,
    format: "esm",
    outfile
  })
}

describe.skipIf(!process.env.WORKERD)("a Durable Object", () => {
  let port
  beforeAll(async () => {
    const cwd = mkdtempSync(join(tmpdir(), "errdetail-workerd-"))
    await bundle(join(cwd, "worker.js"))
    writeFileSync(join(cwd, "config.capnp"), config)
    const stdio = ["ignore", "inherit", "inherit", "pipe"]
    const workerd = spawn(process.env.WORKERD, ["serve", "config.capnp", "--control-fd=3"], { cwd, stdio })
    port = JSON.parse((await once(workerd.stdio[3], "data"))[0]).port
    return async () => {
      workerd.kill("SIGKILL")
      await once(workerd, "exit")
      rmSync(cwd, { recursive: true })
    }
  })
  const run = async (name, through = "ours") => (await fetch(`http://127.0.0.1:${port}/${name}/${through}`)).json()

  it.runIf(version === 4).each([
    ["commits", "ok", [1]],
    ["nests", "ok", [1, 3]],
    ["nestsAtOnce", "ok", [2]],
    ["mixes", "ok", [1]],
    ["duplicate", "AlreadyExists", []]
  ])("runs the program %s as sql.withTransaction does", async (name, result, rows) => {
    expect([await run(name, "stock"), await run(name)]).toMatchObject([
      { result, rows },
      { result, rows }
    ])
  })

  it.runIf(version === 4)("says that readOnly cannot be enforced", async () => {
    expect(await run("reads")).toMatchObject({ result: "Unknown", text: expect.stringMatching(/cannot be enforced/) })
  })

  it.runIf(version === 3)("has no transactions on Effect 3, and says so", async () => {
    expect(await run("commits")).toMatchObject({
      result: "Unknown",
      rows: [],
      text: expect.stringMatching(/storage.transaction/)
    })
  })

  it.each([
    ["plainDuplicate", { table: "people", columns: ["id"] }],
    ["compositeKey", { table: "odd one", columns: ["a", "b, c"] }],
    ["expressionIndex", { constraint: "it's", columns: [] }],
    ["plainOrphan", { columns: [] }]
  ])("names the violation of %s", async (name, violation) => {
    expect((await run(name)).violation).toEqual(violation)
  })

  it("classifies a constraint by its message", async () => {
    expect([await run("plainDuplicate"), await run("plainOrphan")]).toMatchObject([
      { result: "AlreadyExists" },
      { result: "FailedPrecondition" }
    ])
  })
})
