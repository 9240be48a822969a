// What only Effect 3 has, or only it can get wrong.
import * as Platform from "@effect/platform"
import * as OldSchema from "@effect/schema/Schema"
import { Effect, Layer, Schema } from "effect"
import { Detail, Errors, HttpErrors } from "effect-errdetail"
import { expect, it } from "vitest"
import { secret, unknownBody, using } from "../harness/support.js"
import { apiOf, endpoint, handlersOf, listen, Schemas, start } from "../harness/v3/harness.js"

const { HttpApiBuilder, HttpApiEndpoint, HttpApiSchema, HttpMiddleware, HttpRouter, HttpServer, HttpServerRequest } =
  Platform

const Name = Schema.Struct({ name: Schema.String, age: Schema.Number })
const source = apiOf([endpoint("create", "POST", "/users", { payload: Name })])
const api = HttpErrors.api(source)

it("Detail.fromParseError takes a ParseError of the @effect/schema package", () => {
  const schema = OldSchema.Struct({
    name: OldSchema.String.pipe(OldSchema.minLength(30)),
    nick: OldSchema.optional(OldSchema.String),
    pin: OldSchema.String.pipe(OldSchema.pattern(/^\d+$/, { message: () => "Digits only" })),
    count: OldSchema.NumberFromString,
    pay: OldSchema.Union(
      OldSchema.Struct({ type: OldSchema.Literal("a"), a: OldSchema.Int }),
      OldSchema.Struct({ type: OldSchema.Literal("b"), b: OldSchema.Int })
    )
  })
  const { left } = OldSchema.decodeUnknownEither(schema, { errors: "all" })({
    name: secret,
    nick: 1,
    pin: secret,
    count: secret,
    pay: { type: "b" }
  })
  expect(Detail.fromParseError(left)).toEqual([
    { field: "name", code: "out_of_range", reason: "Must be at least 30 characters long" },
    { field: "nick", code: "invalid_type", reason: "Must be a string" },
    { field: "pin", code: "invalid_format", reason: "Digits only" },
    { field: "count", code: "invalid_format", reason: "Must be a number" },
    { field: "pay.b", code: "required", reason: "A value is required" }
  ])
})

it.each([
  Schema.parseJson(),
  Schema.BigInt,
  Schema.BigDecimal,
  Schema.URL,
  Schema.DateTimeUtc,
  Schema.TimeZone,
  Schema.Uint8ArrayFromBase64,
  Schema.Uint8ArrayFromHex,
  Schema.Lowercased,
  Schema.Trimmed,
  Schema.ULID,
  Schema.BooleanFromString,
  Schema.Redacted(Schemas.minLength(99)),
  Schema.TemplateLiteral("id-", Schema.Number),
  Schema.TemplateLiteralParser("id-", Schema.Number),
  Schema.Enums({ A: "a" }),
  Schema.Char
])("none of Effect's own schemas echoes the value (%#)", (schema) => {
  const details = Detail.fromParseError(Schemas.failureOf(schema, ` S3CR3T€${secret}`))
  expect(details).toHaveLength(1)
  expect(details[0].reason).toMatch(/^(Must|The value is not in the expected format)/)
  expect(details[0].reason).not.toMatch(/s3cr|€/i)
})

it("handlers that were built before the API was bound still tell the caller's faults from their own", async () => {
  const badResponse = () => Effect.succeed({ secret })
  const server = await using(start({ api, handlersFrom: source, handlers: { create: badResponse } }))
  expect((await server.call("/users", { json: {} })).body.error.details).toMatchObject([
    { field: "name" },
    { field: "age" }
  ])
  expect((await server.call("/users", { json: { name: "a", age: 1 } })).body).toEqual(unknownBody)
})

it("a payload's own parse options and fallback still apply", async () => {
  const strict = Name.annotations({ parseOptions: { onExcessProperty: "error" } })
  const lenient = Name.annotations({ decodingFallback: () => Effect.succeed({ name: "fallback", age: 0 }) })
  const both = HttpErrors.api(
    apiOf([
      endpoint("strict", "POST", "/strict", { payload: strict }),
      endpoint("lenient", "POST", "/lenient", { payload: lenient })
    ])
  )
  const echo = ({ payload }) => Effect.succeed(payload.name)
  const server = await using(start({ api: both, handlers: { strict: echo, lenient: echo } }))
  expect(
    (await server.call("/strict", { json: { name: "a", extra: 1 } })).body.error.details.map(({ code }) => code)
  ).toEqual(["unexpected", "required"])
  expect((await server.call("/lenient", { json: {} })).body).toBe("fallback")
})

it("a form, and a payload in the query, are checked too", async () => {
  const form = Schema.Struct({ a: Schema.NumberFromString, b: Schema.String })
  const forms = HttpErrors.api(
    apiOf([
      endpoint("post", "POST", "/", { payload: HttpApiSchema.withEncoding(form, { kind: "UrlParams" }) }),
      endpoint("get", "GET", "/", { payload: form })
    ])
  )
  const server = await using(start({ api: forms, handlers: {} }))
  const placesOf = ({ body }) => body.error.details.map(({ domain, field }) => `${domain} ${field}`)
  expect(placesOf(await server.call("/", { method: "POST", body: new URLSearchParams("a=x") }))).toEqual([
    "request.body a",
    "request.body b"
  ])
  expect(placesOf(await server.call("/?a=x"))).toEqual(["request.query a", "request.query b"])
})

it("a raw handler can still stream its body", async () => {
  const handlers = HttpApiBuilder.group(api, "main", (builder) =>
    builder.handleRaw("create", ({ request }) => Effect.succeed(Platform.HttpServerResponse.stream(request.stream)))
  )
  const server = await using(
    listen(
      HttpApiBuilder.serve().pipe(
        Layer.provide(HttpApiBuilder.api(api)),
        Layer.provide([handlers, HttpErrors.layer(api)])
      )
    )
  )
  expect((await server.call("/users", { json: [1] })).text).toBe("[1]")
})

it("the server's middleware has the same request before the app, after it and just before sending", async () => {
  const seen = []
  const note = (request) => Effect.sync(() => seen.push(request))
  const current = Effect.flatMap(HttpServerRequest.HttpServerRequest, note)
  const beforeSending = Platform.HttpApp.appendPreResponseHandler((request, sent) => Effect.as(note(request), sent))
  const serving = HttpApiBuilder.serve((app) =>
    current.pipe(Effect.andThen(beforeSending), Effect.andThen(app), Effect.ensuring(current))
  ).pipe(
    Layer.provide(HttpApiBuilder.api(api)),
    Layer.provide([...handlersOf(api, { create: () => Effect.succeed("made") }), HttpErrors.layer(api)])
  )
  const server = await using(listen(serving))
  for (const [json, status] of [
    [{ name: "a", age: 1 }, 200],
    [{}, 400]
  ]) {
    seen.length = 0
    expect((await server.call("/users", { json })).status).toBe(status)
    await expect.poll(() => seen.map((request) => request === seen[0])).toEqual([true, true, true])
  }
})

it.each(["interruptible", "uninterruptible"])(
  "the server's middleware has the same request after an %s app whose client has left",
  async (region) => {
    const seen = []
    const current = Effect.map(HttpServerRequest.HttpServerRequest, (request) => seen.push(request))
    const client = new AbortController()
    const create = () => Effect.sync(() => client.abort()).pipe(Effect.andThen(Effect.never))
    const serving = HttpApiBuilder.serve((app) =>
      current.pipe(Effect.andThen(Effect[region](app)), Effect.ensuring(current))
    ).pipe(
      Layer.provide(HttpApiBuilder.api(api)),
      Layer.provide([...handlersOf(api, { create }), HttpErrors.layer(api)])
    )
    const server = await using(listen(serving))
    await expect(server.call("/users", { json: { name: "a", age: 1 }, signal: client.signal })).rejects.toThrow(/abort/)
    await expect.poll(() => seen.map((request) => request === seen[0])).toEqual([true, true])
  }
)

it("a body that outer middleware has read is still there under a limit", async () => {
  const readFirst = (app) =>
    Effect.andThen(
      Effect.flatMap(HttpServerRequest.HttpServerRequest, (request) => request.text),
      app
    )
  const server = await using(
    start({
      api,
      maxBodySize: 100,
      after: ({ middleware }) => [middleware(readFirst)],
      handlers: { create: ({ payload }) => Effect.succeed(payload.name) }
    })
  )
  const body = ReadableStream.from([Buffer.from('{"name":"a","age":1}')])
  expect((await server.call("/users", { method: "POST", body, duplex: "half" })).body).toBe("a")
})

it("the platform's request logger adds its line as it does without the library", async () => {
  const handlers = HttpApiBuilder.group(api, "main", (builder) => builder.handle("create", () => Effect.die(secret)))
  const serving = HttpApiBuilder.serve(HttpMiddleware.logger).pipe(
    Layer.provide(HttpApiBuilder.api(api)),
    Layer.provide([handlers, HttpErrors.layer(api)])
  )
  const server = await using(listen(serving))
  const { headers } = await server.call("/users", { json: { name: "a", age: 1 } })
  await expect
    .poll(() =>
      server.logs.map(({ level, text, annotations }) => [level, text.includes(secret), annotations.requestId])
    )
    .toEqual([
      ["Error", true, headers["x-request-id"]],
      ["Info", true, headers["x-request-id"]]
    ])
})

it("a mounted router gets its 405", async () => {
  const inner = HttpRouter.empty.pipe(HttpRouter.get("/a", new Errors.Removed()))
  const server = await using(
    listen(HttpRouter.empty.pipe(HttpRouter.mountApp("/v1", inner), HttpErrors.middleware(), HttpServer.serve()))
  )
  expect([(await server.call("/v1/a")).status, (await server.call("/v1/a", { method: "PUT" })).status]).toEqual([
    410, 405
  ])
})

it("the middleware says so when it is put where it comes too late", async () => {
  const server = await using(listen(HttpServer.serve(Effect.die(secret), HttpErrors.middleware())))
  await server.call("/")
  await expect
    .poll(() => server.logs)
    .toMatchObject([{ level: "Error", text: expect.stringMatching(`Apply it to the app itself.*${secret}`) }])
})

it("a status that contradicts the kind is refused", () => {
  const wrong = HttpApiEndpoint.get("a", "/").addError(Errors.NotFound, { status: 410 })
  expect(() => HttpErrors.api(apiOf([wrong]))).toThrow(/NotFound is declared with the status 410/)
})
