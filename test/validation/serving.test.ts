import { apiOf, args, endpoint, FetchHttpClient, HttpApiClient, modes, OpenApi, Schemas, start } from "#harness"
import { Effect, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import fc from "fast-check"
import { describe, expect, it } from "vitest"
import { formats, secret, using } from "../harness/support.js"
import { generate, markers } from "./generated.js"
import { MoreSchemas } from "./schemas.js"

const NewUser = Schema.Struct({ name: Schemas.minLength(3) })
const create = endpoint("create", "POST", "/users", { payload: NewUser })

const serve = (endpoints, apiOptions = {}, service = {}) => {
  const api = HttpErrors.api(apiOf(endpoints), apiOptions)
  const handlers = new Proxy({}, { get: () => () => Effect.succeed("done") })
  return using(start({ api, handlers, ...service })).then((server) => ({ ...server, api }))
}

const detailsOf = async (response) => (await response).body.error.details

describe.each(modes)("served by the %s", (mode) => {
  it("sends the broken rule only with constraints", async () => {
    const metas = async (options) => {
      const { call } = await serve([create], {}, { mode, options })
      return (await detailsOf(call("/users", { json: { name: "a" } }))).map(({ meta }) => meta)
    }
    expect(await metas({ constraints: true })).toEqual([{ minLength: 3 }])
    expect(await metas({})).toEqual([undefined])
  })

  it("answers with invalidRequest, but for a body that is no JSON", async () => {
    const { call } = await serve([create], { invalidRequest: Errors.UnprocessableEntity }, { mode })
    expect((await call("/users", { json: {} })).body.error).toMatchObject({
      status: 422,
      code: "UNPROCESSABLE_ENTITY",
      details: [{ field: "name" }]
    })
    const broken = await call("/users", { method: "POST", body: "{", headers: { "content-type": "application/json" } })
    expect([broken.status, broken.body.error.code]).toEqual([400, "INVALID_JSON"])
  })
})

it("tells a repeated query parameter that it may appear once", async () => {
  const query = {
    name: Schema.String,
    page: Schema.optional(Schemas.numberFromString),
    sort: Schemas.literals("up", "down"),
    own: MoreSchemas.withMessage(Schema.String, "Just one"),
    ids: Schema.Array(Schemas.numberFromString)
  }
  const { call } = await serve([endpoint("find", "GET", "/users", { query })], {}, { options: { constraints: true } })
  const details = await detailsOf(call("/users?name=a&name=b&page=1&page=2&sort=up&sort=up&own=&own=&ids=1&ids=x"))
  const once = ["This parameter may appear only once", { maxItems: 1 }]
  expect(details.map(({ field, reason, meta }) => [field, reason, meta])).toEqual([
    ["name", ...once],
    ["page", ...once],
    ["sort", ...once],
    ["own", "Just one", { maxItems: 1 }],
    ["ids[1]", "Must be a number", { type: "number" }]
  ])
})

it.each([
  ["Redacted", Schema.Redacted],
  ["made Redacted from a value", MoreSchemas.redacted]
])("never echoes a field that is %s, in any part of a request", async (_, redacted) => {
  const key = redacted(Schemas.minLength(30))
  const Login = Schema.Struct({ name: Schema.String, password: redacted(Schema.String) })
  const payload = Schema.Struct({
    key,
    maybe: Schema.optional(key),
    logins: Schemas.filter(Schema.Array(Login), () => "No")
  })
  const parts = { params: { key }, query: { key, keys: Schema.Array(key) }, headers: { "x-key": key }, payload }
  const { call, logs } = await serve([endpoint("all", "POST", "/:key", parts)], {}, { options: { echoValues: true } })
  const { text, body } = await call(`/${secret}?key=${secret}&key=${secret}&keys=${secret}`, {
    headers: { "x-key": secret },
    json: { key: secret, maybe: [secret], logins: [{ name: "ann", password: secret }] }
  })
  expect(body.error.details.map(({ field }) => field)).toEqual([
    "key",
    "key",
    "keys[0]",
    "x-key",
    "key",
    "maybe",
    "logins"
  ])
  expect(body.error.details.at(-1).meta).toEqual({ received: [{ name: "ann", password: "<redacted>" }] })
  expect(text + JSON.stringify(logs.map((log) => log.text))).not.toContain(secret)
})

it("names exactly the damaged fields of generated bodies", async () => {
  const samples = fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed: 13, numRuns: 40 })
  const cases = samples.map((numbers) => generate((below) => numbers.next().value % below))
  const { call } = await serve(cases.map(({ schema }, n) => endpoint(`e${n}`, "POST", `/${n}`, { payload: schema })))
  let refused = 0
  for (const [n, { damaged }] of cases.entries()) {
    for (let round = 0; round < 4; round++) {
      const { value, faults } = damaged()
      const { body, text } = await call(`/${n}`, { json: value })
      const details = body.error?.details ?? []
      expect(details.map(({ field, code }) => `${field} ${code}`).sort(), JSON.stringify(value)).toEqual(faults)
      expect(text).not.toMatch(markers)
      if (details.length > 0) refused++
    }
  }
  expect(refused).toBeGreaterThan(50)
})

describe("invalidRequest", () => {
  class FormRejected extends ApiError.define()("FormRejected", {
    kind: "UnprocessableEntity",
    message: "Check the form",
    fields: { hint: Schema.optional(Schema.String) }
  }) {}

  it("takes the place of InvalidArgument in OpenAPI and in the reference", async () => {
    const { api, call } = await serve([create], { invalidRequest: FormRejected }, { reference: {} })
    const document = OpenApi.fromApi(api)
    expect(Object.keys(document.paths["/users"].post.responses)).toEqual(["200", "400", "413", "415", "422", "500"])
    // Further down, the reference has a page for every ready class.
    const [ofThisApi] = (await call("/errors.md")).text.split("## Detail codes")
    for (const text of [JSON.stringify(document), ofThisApi]) {
      expect(text).toContain("FORM_REJECTED")
      expect(text).not.toContain("INVALID_ARGUMENT")
    }
  })

  it.each([
    ["the stock client", HttpApiClient.make],
    ["our client", HttpErrors.client]
  ])("reaches %s as its class, in every format that sends a code", async (_, makeClient) => {
    const lax = endpoint("create", "POST", "/users", { payload: Schema.Struct({ name: Schema.String }) })
    for (const format of formats.filter(({ name }) => name !== "text")) {
      const options = { format, invalidRequest: FormRejected }
      const { url } = await serve([create], options)
      // A client checks its payload too, so this one has a schema that takes more.
      const error = await makeClient(HttpErrors.api(apiOf([lax]), options), { baseUrl: url }).pipe(
        Effect.flatMap((client) => Effect.flip(client.main.create(args({ payload: { name: "a" } })))),
        Effect.provide(FetchHttpClient.layer),
        Effect.runPromise
      )
      expect(error, format.name).toBeInstanceOf(FormRejected)
      expect(error.details, format.name).toMatchObject([{ field: "name" }])
    }
  })

  it("leaves a handler's own InvalidArgument as it is", async () => {
    const handlers = { create: () => Effect.fail(new Errors.InvalidArgument()) }
    const { call } = await serve([create], { format: Format.problem(), invalidRequest: FormRejected }, { handlers })
    expect((await call("/users", { json: { name: "Ann" } })).status).toBe(400)
  })

  it.each([
    [422, /must be an error class/],
    [new Errors.UnprocessableEntity(), /must be an error class/],
    [Errors.Internal, /must have a 4xx status, and Internal has 500/],
    [
      class extends ApiError.define()("Needy", { kind: "BadRequest", fields: { id: Schema.String } }) {},
      /Needy requires the field "id"/
    ]
  ])("refuses what cannot answer (%#)", (invalidRequest, message) => {
    expect(() => HttpErrors.api(apiOf([create]), { invalidRequest })).toThrow(message)
  })
})
