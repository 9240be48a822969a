import { apiOf, endpoint, HttpApiClient, HttpServerResponse, modes, OpenApi, Schemas, start, version } from "#harness"
import { Duration, Effect, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors, Wire } from "effect-errdetail"
import { parseError } from "effect-errdetail/plain"
import { assertResponse } from "effect-errdetail/testing"
import { describe, expect, it } from "vitest"
import { secret, using } from "../../harness/support.js"
import { describeKeptBodies, failureOf } from "./keptBodies.js"

const format = Format.tagged()

class NoShelf extends Schemas.foreignError("NoShelf", 404, {
  shelf: Schema.Int,
  since: Schema.optional(Schemas.date)
}) {
  get message() {
    return secret
  }
}
const Teapot = Schemas.foreignError("Teapot", 418)
const LikeOurs = Schemas.foreignError("LikeOurs", 409, { message: Schema.String, details: Schema.Array(Schema.String) })
const JustLikeOurs = Schemas.foreignError("JustLikeOurs", 409, {
  message: Schema.String,
  details: Schema.Array(Schema.Struct({ field: Schema.String }))
})
const Large = Schemas.foreignError("Large", 422, { text: Schema.String, tree: Schema.Unknown })
const tree = Array.from({ length: 40 }).reduce((inner) => ({ inner }), 1)

describeKeptBodies([
  ["a class", NoShelf, new NoShelf({ shelf: 4, since: new Date(0) })],
  ["a class without fields", Teapot, new Teapot()],
  ["named like ours", LikeOurs, new LikeOurs({ message: "", details: ["a"] })],
  ["shaped like ours", JustLikeOurs, new JustLikeOurs({ message: "No", details: [{ field: "a" }] })],
  ["past the limits", Large, new Large({ text: "x".repeat(300_000), tree })],
  [
    "without a tag",
    Schemas.withStatus(Schema.Struct({ error: Schema.String, n: Schemas.bigint }), 402),
    { error: "No", n: 3n }
  ],
  ["one of several tags", Schemas.withStatus(Schema.Struct({ _tag: Schemas.literals("A", "B") }), 409), { _tag: "B" }],
  ["a string", Schemas.withStatus(Schema.String, 402), "pay first"],
  ["a number", Schemas.withStatus(Schema.Int, 402), 0],
  ["a list", Schemas.withStatus(Schema.Array(Schema.String), 422), ["a", "b"]],
  ["a record", Schemas.withStatus(Schemas.record(Schema.String), 422), { name: "Is taken" }],
  ["without content", Schemas.emptyGone.schema, Schemas.emptyGone.make()]
])

class Sold extends ApiError.define()("Sold", {
  kind: "Conflict",
  message: "It is sold",
  fields: { at: Schemas.date, state: Schema.String, error: Schema.Int, left: Schema.optional(Schema.Int) },
  wireNames: { state: "status" },
  headers: { left: "X-Left" }
}) {}

const details = [{ field: "seat", reason: "Is taken", meta: { row: 3 } }]
const members = { at: new Date(0), state: "paid", error: 1, details, retryAfter: 1500 }
const sold = new Sold({ ...members, left: 2, cause: new Error(secret) })

it("the body is what the error's Schema encodes, less the header fields", () => {
  const { body, headers } = Wire.encode(ApiError.wrap(sold, secret), { format })
  expect(JSON.parse(body)).toEqual(Schema.encodeSync(Schemas.toJson(Sold))(new Sold(members)))
  expect(headers).toMatchObject({ "x-left": "2", "retry-after": "2" })
})

it("a forwarded error says nothing of where it came from", () => {
  const theirs = Wire.decode(Wire.encode(sold, { format, requestId: secret }), { errors: [Sold] })
  expect(Object.keys(JSON.parse(Wire.encode(ApiError.forward(theirs), { format }).body)).toSorted()).toEqual([
    "_tag",
    "at",
    "details",
    "error",
    "message",
    "retryAfter",
    "state"
  ])
  expect(JSON.parse(Wire.encode(theirs, { format }).body)).toEqual({
    _tag: "BadGateway",
    message: "Bad Gateway",
    details: []
  })
})

it("the readers detect it", async () => {
  const response = Wire.encode(sold, { format })
  await assertResponse(response, Sold, { state: "paid", left: 2, details, message: "It is sold" })
  expect(parseError(response)).toMatchObject({ format: "tagged", code: "Sold", message: "It is sold", details })
  expect(parseError(response).data).toEqual({ at: "1970-01-01T00:00:00.000Z", state: "paid", error: 1 })
  expect(Wire.decode(Wire.encode(new Errors.Aborted(), { format }))).toBeInstanceOf(Errors.Aborted)
})

it("a class is read from all that its Schema accepts, when the format is given", () => {
  class Gone extends ApiError.define()("Gone", { kind: "Removed" }) {}
  const read = (body) => Wire.decode({ status: 410, body: JSON.stringify(body) }, { errors: [Gone], format })._tag
  expect([read({ _tag: "Gone" }), read({ _tag: "Other" }), read({})]).toEqual(["Gone", "Removed", "Removed"])
})

describe.each(modes)("served by %s", (mode) => {
  const source = apiOf([
    endpoint("run", "GET", "/run", { errors: [Sold, NoShelf] }),
    endpoint("crash", "GET", "/crash"),
    endpoint("limited", "GET", "/limited"),
    endpoint("find", "GET", "/find", { query: { text: Schema.String } })
  ])
  const api = HttpErrors.api(source, { format, adopt: true })
  const handlers = {
    run: () => Effect.fail(sold),
    crash: () => Effect.die(secret),
    limited: () => Effect.succeed(HttpServerResponse.empty({ status: 429 }))
  }

  it("the stock client of the unbound API reads a defined error", async () => {
    const error = await failureOf(HttpApiClient.make, source, (await using(start({ api, handlers, mode }))).url)
    expect(error).toBeInstanceOf(Sold)
    expect(error).toMatchObject({ at: new Date(0), state: "paid", details, message: "It is sold" })
    expect(Duration.toMillis(error.retryAfter)).toBe(1500)
  })

  it.each([
    ["/crash", "Unknown", "Internal Server Error", []],
    ["/limited", "ResourceExhausted", "Too Many Requests", []],
    ["/find", "InvalidArgument", "Bad Request", [expect.objectContaining({ field: "text", code: "required" })]],
    ["/nowhere", "NotFound", "Not Found", [expect.objectContaining({ code: "route_not_found" })]]
  ])("%s has the same shape", async (path, _tag, message, details) => {
    const server = await using(start({ api, handlers, mode }))
    expect((await server.call(path)).body).toEqual({ _tag, message, details })
  })

  it("OpenAPI and the reference give the names that are sent", async () => {
    const { schemas } = OpenApi.fromApi(api).components
    expect(schemas.Sold.required).toEqual(["_tag", "message", "details", "at", "state", "error"])
    const name = version === 4 ? "NoShelfEncoded" : "NoShelf"
    expect(schemas[name].required.toSorted()).toEqual(["_tag", "shelf"])
    const server = await using(start({ api, handlers, mode, reference: {} }))
    expect((await server.call("/errors/Sold.md")).text).toMatch(/\| state \| string/)
    expect((await server.call("/errors/NoShelf.json")).body.errors[0].example.body).toMatchObject({ _tag: "NoShelf" })
    expect((await server.call("/errors.json")).body.guide.members[0]).toEqual({
      path: "_tag",
      meaning: expect.stringContaining("Which error it is")
    })
  })
})
