import { apiOf, causes, counted, endpoint, Schemas, start } from "#harness"
import { Cause, Effect, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { EmailTaken, formats, secret, unknownBody, using } from "../harness/support.js"

const source = apiOf([endpoint("run", "GET", "/run/:id", { params: { id: Schema.String } })])

const serve = async (effect, options?, { format, ...settings } = {}) => {
  const api = HttpErrors.api(source, { format })
  const server = await using(start({ api, handlers: { run: () => effect }, options, ...settings }))
  return { ...server, run: (headers?) => server.call("/run/7", { headers }) }
}

const uuid = /^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/

describe("the request id", () => {
  it("is on a success, in the handler and in its log lines", async () => {
    const server = await serve(Effect.andThen(Effect.log("working"), HttpErrors.requestId))
    const { headers, body } = await server.run()
    expect(body).toMatch(uuid)
    expect([headers["x-request-id"], server.logs[0].annotations.requestId]).toEqual([body, body])
    const more = await Promise.all(Array.from({ length: 300 }, async () => (await server.run()).body))
    expect(new Set([body, ...more].filter((id) => uuid.test(id))).size).toBe(301)
    const fixedPlaces = [...body].flatMap((char, place) => (more.every((id) => id[place] === char) ? [place] : []))
    expect(fixedPlaces, "only the dashes and the version are the same in every id").toEqual([8, 13, 14, 18, 23])
  })

  it("is the caller's if that is sane, and is in the body where the format has a place", async () => {
    const server = await serve(new Errors.NotFound(), {}, { format: Format.plumego() })
    for (const id of ["a", "req-1/<b>", "x".repeat(128)]) {
      expect(await server.run({ "x-request-id": id })).toMatchObject({
        headers: { "x-request-id": id },
        body: { request_id: id }
      })
    }
    for (const id of ["", "a b", "é", "x".repeat(129)])
      expect((await server.run({ "x-request-id": id })).body.request_id).toMatch(uuid)
  })

  it("can be made by the service, or turned off", async () => {
    expect((await (await serve(HttpErrors.requestId, { requestId: () => "own-1" })).run()).body).toBe("own-1")
    expect((await (await serve(HttpErrors.requestId, { requestId: () => "bad\nid" })).run()).body).toMatch(uuid)
    const off = await (
      await serve(new Errors.NotFound(), { requestId: false }, { format: Format.plumego() })
    ).run({ "x-request-id": "a" })
    expect([off.headers["x-request-id"], off.body.request_id]).toEqual([undefined, undefined])
  })
})

describe("the log", () => {
  it("has a 4xx once, at debug level", async () => {
    const server = await serve(new EmailTaken({ email: "a@b.c" }))
    await server.run({ "x-request-id": "r1" })
    expect(server.logs).toMatchObject([
      { level: "Debug", message: "GET /run/:id failed with 409 EMAIL_TAKEN: That email is already registered" }
    ])
    expect(server.logs[0].annotations).toEqual({
      requestId: "r1",
      method: "GET",
      route: "/run/:id",
      status: 409,
      code: "EMAIL_TAKEN",
      category: "client_error"
    })
  })

  it("has no 4xx at the default level", async () => {
    const server = await serve(new Errors.NotFound(), {}, { logLevel: "Info" })
    await server.run()
    expect(server.logs).toEqual([])
  })

  it("has a 5xx once, with the whole Cause and every wrap context", async () => {
    const failure = ApiError.wrap(ApiError.wrap(new Errors.Unavailable({ cause: new Error("disk") }), "inner"), "outer")
    const defect = new Error("finalizer")
    const server = await serve(Effect.failCause(causes.both(Cause.fail(failure), Cause.die(defect))))
    await server.run()
    expect(server.logs).toMatchObject([
      {
        level: "Error",
        message: "GET /run/:id failed with 500 UNKNOWN: outer: inner: Service Unavailable: disk; finalizer"
      }
    ])
    expect(causes.valuesOf(server.logs[0].cause).map(({ message }) => message)).toEqual([
      "Service Unavailable",
      "finalizer"
    ])
  })

  it("has the errors that lost in validate", async () => {
    const server = await serve(
      ApiError.validate([
        new Errors.Internal({ cause: "first" }),
        Effect.fail("second"),
        new Errors.NotFound({ message: "third" })
      ])
    )
    await server.run()
    expect(server.logs[0].message).toMatch(/first.*second.*third/)
  })

  it("keeps users' text on one line", async () => {
    const server = await serve(Effect.die("a\nlevel=INFO \u001b[2Jb"))
    await server.run()
    expect(server.logs[0].message).toContain("a\\nlevel=INFO \\u001b[2Jb")
  })

  const cyclic = new Error("round")
  cyclic.cause = cyclic
  const hostile = Object.defineProperty(new Error("hostile"), "stack", {
    get: () => {
      throw new Error("no")
    }
  })

  it.each([cyclic, hostile])("has a defect that Effect cannot print: $message", async (defect) => {
    const server = await serve(Effect.failCause(Cause.die(defect)))
    expect((await server.run()).body).toEqual(unknownBody)
    expect(server.logs).toMatchObject([{ level: "Error", message: expect.stringContaining(defect.message) }])
  })

  it("says when a field could not be sent", async () => {
    class Odd extends ApiError.define()("Odd", { kind: "Conflict", fields: { n: Schemas.between(1, 2) } }) {}
    const server = await serve(new Odd({ n: 3 }), {}, { logLevel: "Info" })
    expect((await server.run()).body).toEqual({ error: { status: 409, title: "conflict", code: "ODD" } })
    expect(server.logs).toMatchObject([{ level: "Warn", message: expect.stringContaining("Odd was sent without n") }])
  })
})

it.each([
  [new EmailTaken({ email: "" }), "EmailTaken", "EMAIL_TAKEN", "Success"],
  [Effect.die("boom"), "Unknown", "UNKNOWN", "Failure"]
])("the server span has the error, and fails only for a 5xx (%#)", async (effect, type, code, exit) => {
  const server = await serve(effect)
  const { status } = await server.run()
  const span = server.spans.find(({ kind }) => kind === "server")
  await expect.poll(() => span.status._tag).toBe("Ended")
  if (platformHas.spansThatFailByStatus) expect(span.status.exit._tag).toBe(exit)
  expect(Object.fromEntries(span.attributes)).toMatchObject({
    "error.type": type,
    "error.code": code,
    "http.response.status_code": status
  })
})

describe("the span of a 5xx has the real exception", () => {
  const faultyHelper = () => new RangeError("a bug")
  const exceptionsOf = ({ status, events }) => [
    ...Cause.prettyErrors(status.exit.cause ?? Cause.empty).map(({ name, stack }) => `${name} ${stack}`),
    ...events.map(([, , attributes]) => `${attributes["exception.type"]} ${attributes["exception.stacktrace"]}`)
  ]

  it.each([
    ["a defect", () => Effect.die(faultyHelper()), /^RangeError .*faultyHelper/s],
    ["an undeclared failure", () => Effect.fail(faultyHelper()), /^RangeError .*faultyHelper/s],
    [
      "a declared error",
      function faultyHelper() {
        return new Errors.Unavailable()
      },
      /^Unavailable .*faultyHelper/s
    ]
  ])("of %s", async (_, run, expected) => {
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/", { errors: [Errors.Unavailable] })]))
    const server = await using(start({ api, handlers: { run } }))
    await server.call("/")
    const span = server.spans.find(({ kind }) => kind === "server")
    await expect.poll(() => span.status._tag).toBe("Ended")
    if (platformHas.spansThatFailByStatus) expect(span.status.exit._tag).toBe("Failure")
    expect(exceptionsOf(span)).toContainEqual(expect.stringMatching(expected))
  })
})

it("counts failures by code, category and status", async () => {
  class Counted extends ApiError.define()("Counted", { kind: "ResourceExhausted" }) {}
  const server = await serve(new Counted(), {}, { logLevel: "Info" })
  await Promise.all([server.run(), server.run()])
  expect(counted({ code: "COUNTED", category: "rate_limit_error", status: "429" })).toBe(2)
})

describe("hooks", () => {
  class NoRow extends Error {}
  const map = (error) => (error instanceof NoRow ? new Errors.NotFound() : undefined)

  it.each([
    [Effect.fail(new NoRow()), 404],
    [Effect.die(new NoRow()), 404],
    [ApiError.withContext(Effect.fail(new NoRow()), "loading"), 404],
    [Effect.fail(new Error()), 500]
  ])("map turns foreign errors into ours (%#)", async (effect, status) => {
    expect((await (await serve(effect, { map })).run()).status).toBe(status)
  })

  it("transform localises", async () => {
    const transform = (error, request) =>
      request.headers["accept-language"] === "de" ? ApiError.update(error, { message: "Nicht gefunden" }) : error
    const server = await serve(new Errors.NotFound(), { transform }, { format: Format.text() })
    expect((await server.run({ "accept-language": "de" })).text).toBe("request failed: Nicht gefunden")
    expect((await server.run()).text).toBe("request failed: Not Found")
  })

  it.each([
    ["a function", (report) => report()],
    ["an Effect", (report) => Effect.andThen(Effect.sleep(1), Effect.sync(report))],
    ["a Promise", (report) => Promise.resolve().then(report)]
  ])("onError reports each failure once, as %s", async (_, run) => {
    const seen = []
    const onError = (error, { cause, requestId, route }) =>
      run(() => seen.push([error.code, causes.valuesOf(cause), requestId, route]))
    await (await serve(Effect.die("boom"), { onError })).run({ "x-request-id": "r1" })
    expect(seen).toEqual([["UNKNOWN", ["boom"], "r1", "/run/:id"]])
  })

  const explode = () => {
    throw new Error(`hook ${secret}`)
  }

  it.each([
    ["map", { map: explode }],
    ["transform", { transform: explode }],
    ["a format", {}, Format.make({ name: "broken", mediaType: "text/plain", write: explode, read: () => undefined })]
  ])("%s that throws gives the plain 500 and one log line with both faults", async (_, options, format) => {
    const server = await serve(Effect.fail("original"), options, { format })
    expect(await server.run()).toMatchObject({ status: 500, body: unknownBody })
    expect(server.logs).toMatchObject([{ level: "Error", message: expect.stringMatching(`original; hook ${secret}`) }])
  })

  it.each([
    ["throws", explode],
    ["rejects", async () => explode()],
    ["fails", () => Effect.try(explode)],
    ["dies", () => Effect.sync(explode)]
  ])("an onError that %s changes no answer, and is logged", async (_, onError) => {
    const server = await serve(new Errors.NotFound(), { onError }, { logLevel: "Info" })
    expect((await server.run()).status).toBe(404)
    expect(server.logs).toMatchObject([
      { level: "Error", message: expect.stringMatching(`onError hook failed.*${secret}`) }
    ])
  })

  it("the response does not wait for an onError that hangs, and the hook goes on", async () => {
    let release
    const done = []
    const hang = Effect.promise(() => new Promise((resolve) => (release = resolve)))
    const server = await serve(new Errors.NotFound(), { onError: () => Effect.map(hang, () => done.push("reported")) })
    expect((await server.run()).status).toBe(404)
    release()
    await expect.poll(() => done).toEqual(["reported"])
  })

  it("a transform that gives no error is a 500 that says so", async () => {
    const server = await serve(new Errors.NotFound(), { transform: () => undefined })
    expect((await server.run()).status).toBe(500)
    expect(server.logs[0].message).toContain("must return an ApiError")
  })
})

it("Accept picks among a list of formats", async () => {
  const server = await serve(new Errors.NotFound(), {}, { format: formats })
  for (const [accept, type] of [
    ["application/problem+json", "application/problem+json"],
    ["text/*", "text/plain; charset=utf-8"],
    ["junk;;q=", "application/json"]
  ]) {
    expect(await server.run({ accept })).toMatchObject({
      status: 404,
      headers: { "content-type": type, vary: "Accept" }
    })
  }
})

it("bad options stop the start, and say why", async () => {
  expect(() => HttpErrors.api(source, { format: Format.problem })).toThrow(/such as Format.problem\(\)/)
  expect(() => HttpErrors.api(source, { format: [] })).toThrow(/at least one/)
  expect(() => HttpErrors.api(source, { limits: { maxDetail: 1 } })).toThrow(/Invalid limit maxDetail/)
  expect(() => HttpErrors.layer(source)).toThrow(/needs the API that HttpErrors.api returned/)
  await expect(serve(Effect.void, { challenge: "a\nb" })).rejects.toThrow(/cannot be sent in a header/)
})
