// A stock service with 50 errors, middleware and a client takes up the package by a change of three lines.
import assert from "node:assert/strict"
import { join } from "node:path"
import { pathToFileURL } from "node:url"
import { check } from "./check.js"
import { readProgram, withImportsOf } from "./programs.js"
import { compile, compilers, node, start, write } from "./project.js"
import { stockErrors } from "./stockErrors.js"

const threeLines = [
  [/^import .* from "effect"$/m, '$&\nimport { HttpErrors } from "effect-errdetail"'],
  [/^export const Api = (.*)$/m, "export const Api = HttpErrors.api($1, { adopt: true })"],
  [/^ {2}Layer.provide\(ActionsLive\),$/m, "$&\n  Layer.provide(HttpErrors.layer(Api)),"]
]

const adopting = (service, version) =>
  withImportsOf(
    version,
    threeLines.reduce((code, [line, replacement]) => code.replace(line, replacement), service)
  )

const linesOnlyIn = (code, other) => code.split("\n").filter((line) => !other.split("\n").includes(line))

const build = async (project, version, folder, service) => {
  write(join(project, folder, "service.ts"), service)
  write(join(project, folder, "errors.ts"), stockErrors(version))
  for (const name of ["main.ts", "client.ts"]) write(join(project, folder, name), readProgram(`stock/${name}`))
  for (const compiler of Object.keys(compilers)) await compile(project, folder, {}, compiler)
}

const call = async ({ url }, name, payload = { name }) => {
  const response = await fetch(`${url}/actions`, {
    method: "POST",
    headers: { "content-type": "application/json", authorization: `Bearer ${name}` },
    body: JSON.stringify(payload)
  })
  const text = await response.text()
  return { status: response.status, retryAfter: response.headers.get("retry-after"), body: text && JSON.parse(text) }
}

const compareAnswers = async (stock, adopted, names) => {
  const codes = new Set()
  for (const name of names) {
    const [before, after] = await Promise.all([call(stock, name), call(adopted, name)])
    const { _tag, ...fields } = before.body
    const { status, code, data = {} } = after.body.error
    assert.deepEqual([after.status, status, data], [before.status, before.status, fields], name)
    assert.equal(code.replaceAll("_", ""), name.toUpperCase())
    codes.add(code)
  }
  assert.equal(codes.size, 50)
  assert.ok(codes.has("API_KEY_NOT_FOUND"))

  assert.deepEqual(await call(adopted, "nothing"), await call(stock, "nothing"))

  const limited = await call(adopted, "greedy")
  assert.deepEqual([limited.status, limited.retryAfter, limited.body.error.code], [429, "7", "RESOURCE_EXHAUSTED"])

  const { body } = await call(adopted, "nothing", {})
  assert.deepEqual([body.error.code, body.error.details[0].field], ["INVALID_ARGUMENT", "name"])
}

export const checkAdoption = async (projects) => {
  for (const [version, project] of Object.entries(projects)) {
    await check(`${version}: a stock service with 50 errors adopts the package in three lines`, async () => {
      const service = readProgram(`stock/${version}/service.ts`)
      const changed = adopting(service, version)
      assert.deepEqual([linesOnlyIn(changed, service).length, linesOnlyIn(service, changed).length], [3, 1])
      await build(project, version, "stock", service)
      await build(project, version, "adopted", changed)
      const { ofHandlers, ofMiddleware } = await import(pathToFileURL(join(project, "stock/errors.js")))

      const servers = []
      try {
        for (const folder of ["stock", "adopted"]) servers.push(await start(project, [`${folder}/main.js`]))
        const [stock, adopted] = servers
        await node(project, ["stock/client.js"], { PORT: stock.PORT })
        await node(project, ["adopted/client.js"], { PORT: adopted.PORT })
        await compareAnswers(stock, adopted, Object.keys({ ...ofHandlers, ...ofMiddleware }))
      } finally {
        await Promise.all(servers.map((server) => server.stop()))
      }
    })
  }
}
