// A stock service with 50 errors, middleware and a client takes up the package by a change of three lines.
import assert from "node:assert/strict"
import { join } from "node:path"
import { pathToFileURL } from "node:url"
import { check } from "./check.js"
import { readProgram, withImportsOf } from "./programs.js"
import { compile, compilers, node, start, write } from "./project.js"
import { stockErrors } from "./stockErrors.js"

const threeLines = (imports, options) => [
  [/^import .* from "effect"$/m, `$&\nimport { ${imports} } from "effect-errdetail"`],
  [/^export const Api = (.*)$/m, `export const Api = HttpErrors.api($1, { ${options} })`],
  [/^ {2}Layer.provide\(ActionsLive\),$/m, "$&\n  Layer.provide(HttpErrors.layer(Api)),"]
]

const adopting = (service, version, imports = "HttpErrors", options = "adopt: true") =>
  withImportsOf(
    version,
    threeLines(imports, options).reduce((code, [line, replacement]) => code.replace(line, replacement), service)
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
  const [retryAfter, contentType] = ["retry-after", "content-type"].map((header) => response.headers.get(header))
  return { status: response.status, retryAfter, contentType, text, body: text && JSON.parse(text) }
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

const compareTaggedAnswers = async (stock, tagged, names) => {
  for (const name of [...names, "nothing"]) assert.deepEqual(await call(tagged, name), await call(stock, name), name)
  const { body } = await call(tagged, "nothing", {})
  assert.deepEqual([body._tag, body.message, body.details[0].field], ["InvalidArgument", "Bad Request", "name"])
}

/** Starts the servers in these folders, and stops them after `use`. */
const withServers = async (project, folders, use) => {
  const servers = []
  try {
    for (const folder of folders) servers.push(await start(project, [`${folder}/main.js`]))
    await use(...servers)
  } finally {
    await Promise.all(servers.map((server) => server.stop()))
  }
}

const namesOfErrors = async (project) => {
  const { ofHandlers, ofMiddleware } = await import(pathToFileURL(join(project, "stock/errors.js")))
  return Object.keys({ ...ofHandlers, ...ofMiddleware })
}

export const checkAdoption = async (projects) => {
  for (const [version, project] of Object.entries(projects)) {
    const service = readProgram(`stock/${version}/service.ts`)
    const buildChanged = (folder, ...change) => {
      const changed = adopting(service, version, ...change)
      assert.deepEqual([linesOnlyIn(changed, service).length, linesOnlyIn(service, changed).length], [3, 1])
      return build(project, version, folder, changed)
    }

    await check(`${version}: a stock service with 50 errors adopts the package in three lines`, async () => {
      await build(project, version, "stock", service)
      await buildChanged("adopted")
      await withServers(project, ["stock", "adopted"], async (stock, adopted) => {
        await node(project, ["stock/client.js"], { PORT: stock.PORT })
        await node(project, ["adopted/client.js"], { PORT: adopted.PORT })
        await compareAnswers(stock, adopted, await namesOfErrors(project))
      })
    })

    for (const adopt of [true, false]) {
      await check(`${version}: with tagged and adopt: ${adopt}, its old client and its bodies stay`, async () => {
        const folder = `tagged-${adopt}`
        await buildChanged(folder, "Format, HttpErrors", `format: Format.tagged(), adopt: ${adopt}`)
        await withServers(project, ["stock", folder], async (stock, tagged) => {
          for (const client of ["stock", folder]) await node(project, [`${client}/client.js`], { PORT: tagged.PORT })
          await compareTaggedAnswers(stock, tagged, await namesOfErrors(project))
        })
      })
    }
  }
}
