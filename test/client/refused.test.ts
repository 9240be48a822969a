// A request that HttpErrors.client refuses before it is sent.
import { apiOf, args, endpoint, FetchHttpClient, HttpApiClient, Schemas, start } from "#harness"
import { Effect, Schema } from "effect"
import { ApiError, HttpErrors } from "effect-errdetail"
import { fieldErrors, formErrors } from "effect-errdetail/plain"
import { beforeEach, expect, it } from "vitest"
import { secret, unknownBody, using } from "../harness/support.js"

const Row = Schema.Struct({ sku: Schemas.minLength(3), count: Schemas.between(1, 9), at: Schemas.date })
const api = HttpErrors.api(
  apiOf([
    endpoint("add", "POST", "/shops/:shop", {
      params: { shop: Schemas.minLength(2) },
      query: { note: Schema.optional(Schemas.minLength(2)) },
      payload: Schema.Struct({ password: Schemas.minLength(30), rows: Schema.Array(Row) }),
      success: Schemas.minLength(5)
    })
  ])
)

const row = { sku: "abc", count: 1, at: new Date(0) }
const good = { params: { shop: "ab" }, query: {}, payload: { password: "x".repeat(30), rows: [row] } }
const bad = { ...good, payload: { password: secret, rows: [row, { sku: "a", count: 0, at: "today" }] } }

let unused
beforeEach(async () => {
  unused = await using(start({ api, handlers: { add: () => Effect.die("A refused request is not sent") } }))
})

const calling = (request, { make = HttpErrors.client, ...options } = {}) =>
  Effect.flatMap(make(api, { baseUrl: unused.url, ...options }), (client) => client.main.add(args(request))).pipe(
    Effect.withSpan("call"),
    Effect.provide(FetchHttpClient.layer)
  )

const failureOf = (effect) => Effect.runPromise(Effect.flip(effect))

it("has the stock client's error, with a detail for each bad field", async () => {
  const [stock, ours] = [await failureOf(calling(bad, { make: HttpApiClient.make })), await failureOf(calling(bad))]
  expect([ours._tag, ours.message, Object.keys(ours)]).toEqual([stock._tag, stock.message, Object.keys(stock)])
  expect(ApiError.is(ours)).toBe(false)
  expect(ApiError.details(ours).map(({ domain, field, code }) => [domain, field, code])).toEqual([
    ["request.body", "password", "out_of_range"],
    ["request.body", "rows[1].sku", "out_of_range"],
    ["request.body", "rows[1].count", "out_of_range"],
    ["request.body", "rows[1].at", expect.stringMatching(/^invalid_/)]
  ])
  expect(JSON.stringify(ApiError.details(ours))).not.toContain(secret)
  expect(fieldErrors(ours).password).toEqual(["Must be at least 30 characters long"])
  expect(formErrors(ours, ["password", "rows[1].sku", "rows[1].count", "rows[1].at"])).toEqual([])
})

it("names the bad fields of every part, also under a context", async () => {
  const request = { params: { shop: "a" }, query: { note: "" }, payload: { rows: [] } }
  const error = await failureOf(ApiError.withContext(calling(request), "adding"))
  expect(ApiError.details(error).map(({ domain, field }) => `${domain} ${field}`)).toEqual([
    "request.path shop",
    "request.query note",
    "request.body password"
  ])
})

it("keeps to the client's limit of details", async () => {
  const request = {
    ...good,
    payload: { ...good.payload, rows: Array.from({ length: 50 }, () => ({ ...row, sku: "" })) }
  }
  const details = ApiError.details(await failureOf(calling(request, { limits: { maxDetails: 3 } })))
  expect(details.map(({ code }) => code)).toEqual(["out_of_range", "out_of_range", "out_of_range", "details_omitted"])
})

it("gives no details for a response that fails its schema", async () => {
  const loose = HttpErrors.api(apiOf([endpoint("add", "POST", "/shops/:shop")]))
  const { url } = await using(start({ api: loose, handlers: { add: () => Effect.succeed("a") } }))
  const error = await failureOf(calling(good, { baseUrl: url }))
  expect([error._tag, ApiError.details(error)]).toEqual([expect.stringMatching(/^(Parse|Schema)Error$/), []])
})

it.each([
  ["as it is", (effect) => effect],
  ["under a context", ApiError.withContext("adding")],
  ["after orDie", Effect.orDie]
])("is a 500 that shows nothing when a handler lets it through %s", async (_, through) => {
  const gateway = HttpErrors.api(apiOf([endpoint("run", "GET", "/")]))
  const server = await using(start({ api: gateway, handlers: { run: () => through(calling(bad)) } }))
  expect((await server.call("/")).body).toEqual(unknownBody)
  expect(server.logs.map(({ text }) => text.includes(secret))).toEqual([false])
})
