import { apiOf, causes, counted, endpoint, Schemas, start } from "#harness"
import { Validator } from "@seriousme/openapi-schema-validator"
import { Cause, Deferred, Effect, Schema, Stream } from "effect"
import { ApiError, Errors, HttpErrors, Wire } from "effect-errdetail/v4"
import { FetchHttpClient, HttpServerResponse } from "effect/http"
import { HttpApiClient, HttpApiSchema, OpenApi } from "effect/http-api"
import { describe, expect, it } from "vitest"
import { EmailTaken, secret, using } from "../../harness/support.js"
import { failuresIn, printed } from "../../report/printed.js"

class Queued extends ApiError.define()("Queued", {
  kind: "ResourceExhausted",
  fields: { place: Schema.Int, left: Schema.String, ticket: Schema.String },
  headers: { left: "X-Left" },
  cookies: { ticket: { name: "queue", httpOnly: true } }
}) {}

// It has the tag of one of ours on purpose.
const Gone = Schemas.foreignError("NotFound", 410, { since: Schemas.date })
const gone = new Gone({ since: new Date(0) })

const feed = HttpApiSchema.StreamSse({ data: Schema.Int, error: Schemas.union(Gone, EmailTaken, Queued) })
const apiWith = (success) => apiOf([endpoint("feed", "GET", "/feed", { success })])

const serve = async (result, { success = feed, bound = true, ...options } = {}) => {
  const api = bound ? HttpErrors.api(apiWith(success)) : apiWith(success)
  const handlers = { feed: () => Effect.succeed(result) }
  const seen = []
  const onError = (error, failure) => void seen.push({ error, ...failure })
  const server = await using(start({ api, handlers, options: { onError, ...options }, withoutLayer: !bound }))
  const read = (makeClient = HttpErrors.client, declaration = api) => {
    const values = []
    return makeClient(declaration, { baseUrl: server.url }).pipe(
      Effect.flatMap((client) => client.main.feed()),
      Effect.flatMap((body) => Stream.runForEach(body.body ?? body, (value) => Effect.sync(() => values.push(value)))),
      Effect.match({ onSuccess: () => ({ values }), onFailure: (error) => ({ values, error }) }),
      Effect.provide(FetchHttpClient.layer),
      Effect.runPromise
    )
  }
  return { ...server, seen, read }
}

const after = (failure) => Stream.concat(Stream.make(1, 2), Stream.fromEffect(failure))
const upstream = Wire.decode({ status: 401, headers: {}, body: JSON.stringify({ message: secret }) })

describe("a failure inside an event stream", () => {
  it.each([
    ["a defect", Effect.die(new Error(secret, { cause: new Error(secret) })), Errors.Unknown],
    ["an undeclared error", Effect.fail({ secret }), Errors.Unknown],
    ["an upstream's error", Effect.fail(upstream), Errors.BadGateway],
    ["an upstream's error after orDie", Effect.die(upstream), Errors.BadGateway],
    ["a timeout", Effect.timeout(Effect.never, 1), Errors.DeadlineExceeded],
    ["an interruption", Effect.interrupt, Errors.Unavailable],
    [
      "a defect beside a declared error",
      Effect.failCause(causes.both(Cause.fail(gone), Cause.die(secret))),
      Errors.Unknown
    ],
    ["a declared error of ours", Effect.fail(new EmailTaken({ email: "a@b.c", cause: secret })), EmailTaken],
    ["an undeclared error of ours", Effect.fail(new Errors.NotFound({ cause: secret })), Errors.NotFound]
  ])("is one typed error, reported once: %s", async (_, failure, Class) => {
    const server = await serve(after(failure))
    const labels = { code: Class.code, status: String(Class.status), category: new Class().category }
    const before = counted(labels)
    const { status, text, headers } = await server.call("/feed")
    expect([status, headers["content-type"]]).toEqual([200, "text/event-stream"])
    expect(text).not.toContain(secret)
    expect(server.logs).toMatchObject([
      { level: Class.status >= 500 ? "Error" : "Debug", annotations: { route: "/feed", code: Class.code } }
    ])
    expect(server.seen).toMatchObject([{ error: { code: Class.code }, requestId: headers["x-request-id"] }])
    expect(counted(labels) - before).toBe(1)

    const { values, error } = await server.read()
    expect([values, error.constructor]).toEqual([[1, 2], Class])
    expect(error.remote).toMatchObject({ status: Class.status, format: "sse", requestId: server.seen[1].requestId })
    expect(ApiError.fromCause(Cause.fail(error)).status).toBe(502)
  })

  it("is logged with the defect itself", async () => {
    const defect = new Error("query failed", { cause: new Error("disk") })
    const server = await serve(after(Effect.die(defect)))
    await server.read()
    expect(causes.valuesOf(server.logs[0].cause)[0]).toBe(defect)
    expect(causes.valuesOf(server.seen[0].cause)[0]).toBe(defect)
  })

  it("is Unknown for an element or a declared error that fails its schema, and logged without its data", async () => {
    const success = HttpApiSchema.StreamSse({ data: Schema.Struct({ id: Schema.Int }), error: Gone })
    const misfit = Object.assign(new Gone({ since: new Date(0) }), { since: secret })
    for (const [stream, expected] of [
      [Stream.make({ id: secret }), "data.id: Expected number"],
      [Stream.fail(misfit), "since: Expected"]
    ]) {
      const server = await serve(stream, { success })
      expect((await server.read()).error).toBeInstanceOf(Errors.Unknown)
      expect(server.logs).toMatchObject([{ level: "Error", message: expect.stringContaining(expected) }])
      expect(printed(server.logs)).not.toContain(secret)
    }
  })

  it("keeps header and cookie fields out of the event", async () => {
    const server = await serve(after(new Queued({ place: 3, left: secret, ticket: secret, retryAfter: 1500 })))
    expect((await server.call("/feed")).text).not.toContain(secret)
    const { error } = await server.read()
    expect([error.constructor, error.place, error.ticket]).toEqual([Queued, 3, undefined])
    expect(error.retryAfter).toEqual(new Errors.Locked({ retryAfter: 1500 }).retryAfter)
  })

  it("gives the ready class of its kind for a class that the stream does not declare", async () => {
    const details = [{ field: "email", code: "taken" }]
    const success = HttpApiSchema.StreamSse({ data: Schema.Int })
    const { error } = await (await serve(after(new EmailTaken({ email: "a@b.c", details })), { success })).read()
    expect(error).toBeInstanceOf(Errors.AlreadyExists)
    expect([error.message, error.details, error.remote.code]).toEqual([
      new EmailTaken().message,
      details,
      "EMAIL_TAKEN"
    ])
  })

  it("goes through map, transform, languages and limits", async () => {
    const details = [{ reason: "one" }, { reason: "two" }, { reason: "three" }]
    const server = await serve(after(Effect.die(new RangeError(secret))), {
      map: (error) => (error instanceof RangeError ? new Errors.OutOfRange() : undefined),
      transform: (error) => ApiError.wrap(error, "transformed", details),
      languages: { en: { message: () => "Too far", reason: ({ reason }) => reason.toUpperCase() } },
      limits: { maxDetails: 1 }
    })
    const { error } = await server.read()
    expect([error._tag, error.message]).toEqual(["OutOfRange", "Too far"])
    expect(error.details.map(({ reason }) => reason)).toEqual(["ONE", "2 MORE DETAILS WERE LEFT OUT"])
  })

  it.each(["map", "transform"])("is Unknown if %s throws, with both faults in one line", async (hook) => {
    const server = await serve(after(Effect.die("first")), { [hook]: () => JSON.parse("{") })
    expect((await server.read()).error).toBeInstanceOf(Errors.Unknown)
    expect(server.logs).toMatchObject([{ message: expect.stringMatching(/first; .*JSON/) }])
  })

  it("is read by the stock client, of the bound API and of the one that was given", async () => {
    const server = await serve(after(new EmailTaken({ email: "a@b.c" })))
    for (const api of [undefined, apiWith(feed)])
      expect((await server.read(HttpApiClient.make, api)).error).toMatchObject({ _tag: "EmailTaken", email: "a@b.c" })
  })

  it("is another service's also when that service is not bound, or the error is not ours", async () => {
    for (const failure of [new EmailTaken({ email: "a@b.c" }), gone]) {
      const server = await serve(after(Effect.fail(failure)), { bound: false })
      const { error } = await server.read(HttpErrors.client, HttpErrors.api(apiWith(feed)))
      expect([error.constructor, ApiError.fromCause(Cause.fail(error)).status]).toEqual([failure.constructor, 502])
    }
  })

  it("is answered also in a stream with headers", async () => {
    const success = HttpApiSchema.WithHeaders(feed, { "x-total": Schema.Int })
    const result = HttpApiSchema.withHeaders({ body: after(Effect.die(secret)), headers: { "x-total": 9 } })
    expect(await (await serve(result, { success })).read()).toMatchObject({
      values: [1, 2],
      error: { _tag: "Unknown" }
    })
  })
})

describe("binding changes nothing", () => {
  const named = Schema.Struct({
    id: Schema.optional(Schema.String),
    event: Schema.Literal("tick"),
    data: Schema.String
  })
  const mixed = [Schema.Struct({ done: Schema.Boolean }), feed]
  const raw = HttpServerResponse.stream(Stream.encodeText(Stream.make("data: 1\n\n")), {
    contentType: "text/event-stream"
  })

  it.each([
    ["for a stream that succeeds", feed, Stream.make(1, 2, 3)],
    ["for an empty stream", feed, Stream.empty],
    ["for a declared error that is not ours", feed, after(Effect.fail(gone))],
    [
      "for named events, a status and a content type",
      HttpApiSchema.StreamSse({ events: named, contentType: "text/event-stream; v=2" }).pipe(HttpApiSchema.status(201)),
      Stream.make({ id: "1", event: "tick", data: "a\nb" }, { event: "tick", data: "" })
    ],
    [
      "for headers",
      HttpApiSchema.WithHeaders(feed, { "x-total": Schema.Int }),
      HttpApiSchema.withHeaders({ body: Stream.make(1), headers: { "x-total": 1 } })
    ],
    ["for the stream of an endpoint with other successes", mixed, Stream.make(1)],
    ["for its other successes", mixed, { done: true }],
    ["for a handler's own response", feed, raw]
  ])("%s", async (_, success, result) => {
    const [ours, stock] = await Promise.all(
      [true, false].map(async (bound) => {
        const { status, text, headers } = await (await serve(result, { success, bound })).call("/feed")
        return { status, text, headers: { ...headers, date: undefined, "x-request-id": undefined } }
      })
    )
    expect(ours).toEqual(stock)
  })

  it("except that a declared error that is not ours is reported, under its status", async () => {
    const server = await serve(after(Effect.fail(gone)))
    expect((await server.read()).error).toEqual(gone)
    expect([server.logs.map(({ annotations }) => annotations.status), server.seen.length]).toEqual([[410], 1])
  })

  it.runIf("keepAlive" in feed)("for comments that keep the connection alive, and a client that leaves", async () => {
    const closed = Deferred.makeUnsafe()
    const success = HttpApiSchema.StreamSse({ data: Schema.Int, keepAlive: 5 })
    const server = await serve(Stream.ensuring(Stream.never, Deferred.succeed(closed, undefined)), { success })
    const reader = (await fetch(`${server.url}/feed`)).body.getReader()
    expect(new TextDecoder().decode((await reader.read()).value)).toMatch(/^: keepalive\n\n/)
    await reader.cancel()
    await Effect.runPromise(Deferred.await(closed))
    expect([failuresIn(server.logs), server.seen]).toEqual([[], []])
  })
})

it("the OpenAPI document is valid, and has the stream once with the errors that it may end with", async () => {
  const endpoints = ["a", "b"].map((name) => endpoint(name, "GET", `/${name}`, { success: feed, errors: [EmailTaken] }))
  const document = OpenApi.fromApi(HttpErrors.api(apiOf(endpoints)))
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true })
  const { content } = document.paths["/a"].get.responses[200]
  expect(Object.keys(content)).toEqual(["text/event-stream"])
  expect(JSON.stringify(content["text/event-stream"]["x-effect-stream"].errorSchema)).toMatch(/SentQueued.*SentError/)
})

it.runIf(HttpApiSchema.StreamNdjson)("an NDJSON stream is cut at an element that fails its schema", async () => {
  const success = HttpApiSchema.StreamNdjson({ schema: Schema.Struct({ id: Schema.Int }) })
  const server = await serve(Stream.concat(Stream.make({ id: 1 }), Stream.make({ id: secret })), { success })
  expect(await server.read()).toMatchObject({ values: [{ id: 1 }], error: { _tag: "HttpClientError" } })
  expect(failuresIn(server.logs)).toMatchObject([{ message: expect.stringMatching(/broke off .*id: Expected number/) }])
  expect(printed(server.logs)).not.toContain(secret)
})
