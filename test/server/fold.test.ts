import {
  apiOf,
  causes,
  endpoint,
  FetchHttpClient,
  HttpClient,
  HttpServerResponse,
  modes,
  Schemas,
  start,
  version,
  webHandler
} from "#harness"
import { Cause, Effect, Schema } from "effect"
import { arbitraryCause, arbitraryError } from "effect-errdetail/testing"
import fc from "fast-check"
import { ApiError, Errors, HttpErrors, Wire } from "effect-errdetail"
import { describe, expect, it, onTestFinished } from "vitest"
import { call, EmailTaken, secret, unknownBody, using } from "../harness/support.js"

const Legacy = Schemas.foreignError("Legacy", 418, { hint: Schema.String })
const NewUser = Schema.Struct({
  email: Schemas.pattern(/@/),
  password: Schemas.minLength(20),
  age: Schemas.between(18, 130)
})
const upstream = () =>
  Wire.decode({ status: 401, headers: { "set-cookie": `sid=${secret}` }, body: `{"message":"${secret}"}` })
const both = (a, b) => Effect.failCause(causes.both(a, b))

const cases = {
  declared: () => new EmailTaken({ email: "a@b.c", cause: new Error(secret) }),
  undeclared: () => new Errors.PaymentRequired(),
  chained: () => Effect.fail(new Error(secret, { cause: new Errors.Locked() })),
  foreign: () => Effect.fail({ status: 404, message: secret }),
  defect: () => Effect.die(new Error(secret)),
  thrown: () => Effect.sync(() => JSON.parse(secret)),
  orDie: () => Effect.orDie(new Errors.NotFound({ details: [{ code: secret }] })),
  timeout: () => Effect.timeout(Effect.never, 1),
  timeoutOrDie: () => Effect.orDie(Effect.timeout(Effect.never, 1)),
  wrappedTimeout: () => ApiError.withContext(Effect.timeout(Effect.never, 1), secret),
  badResponse: () => Effect.succeed({ passwordHash: secret }),
  // Effect 3 makes of a failure the HttpApiDecodeError with which a handler refuses input.
  parseError: () => (version === 3 ? Effect.die : Effect.fail)(Schemas.failureOf(Schema.Number, secret)),
  parallel: () =>
    both(
      Cause.fail(new Errors.Required({ details: [{ field: "a" }] })),
      Cause.fail(new Errors.OutOfRange({ details: [{ field: "b" }] }))
    ),
  graver: () =>
    both(Cause.fail(new Errors.Required({ details: [{ field: secret }] })), Cause.fail(new Errors.Unauthenticated())),
  finalizer: () => Effect.ensuring(new Errors.NotFound(), Effect.die(new Error(secret))),
  upstream: () => upstream(),
  forwarded: () =>
    ApiError.forward(Wire.decode({ status: 404, headers: { "set-cookie": `sid=${secret}`, "x-upstream": secret } })),
  // Port 1 is one that fetch refuses without connecting.
  unreachable: () => Effect.provide(HttpClient.get(`http://127.0.0.1:1/${secret}`), FetchHttpClient.layer),
  legacy: () => new Legacy({ hint: "as before" }),
  legacyAndDefect: () => both(Cause.fail(new Legacy({ hint: "as before" })), Cause.die(new Error(secret))),
  early: () => Effect.die(HttpServerResponse.text("moved", { status: 302 })),
  selfInterrupt: () => Effect.interrupt
}

const api = HttpErrors.api(
  apiOf([
    endpoint("run", "GET", "/run/:name", { params: { name: Schema.String }, errors: [EmailTaken, Legacy] }),
    endpoint("create", "POST", "/users", { payload: NewUser }),
    endpoint("replace", "PUT", "/users")
  ])
)
const handlers = {
  run: ({ params }) => cases[params.name](),
  create: () => Effect.succeed("made"),
  replace: cases.badResponse
}

const serveBy = async (mode) => {
  if (mode !== "web") return using(start({ api, handlers, mode }))
  const { handler, dispose, logs } = webHandler({ api, handlers })
  onTestFinished(dispose)
  return { logs, call: (path, init?) => call(`http://localhost${path}`, init, handler) }
}

const errorsIn = (logs) => logs.filter(({ level }) => level === "Error")

describe.each([...modes, "web"])("the fold, served by %s", (mode) => {
  const run = async (name) => {
    const server = await serveBy(mode)
    const response = await server.call(`/run/${name}`, { redirect: "manual" })
    expect(JSON.stringify(response)).not.toContain(secret)
    return { ...response, logs: server.logs }
  }

  it("answers a bad response of an endpoint that has no input with the 500", async () => {
    expect((await (await serveBy(mode)).call("/users", { method: "PUT" })).body).toEqual(unknownBody)
  })

  it("answers a declared error with its envelope", async () => {
    const { status, headers, body, logs } = await run("declared")
    expect([status, headers["content-type"]]).toEqual([409, "application/json"])
    expect(body).toEqual({
      error: { status: 409, title: "already exists", code: "EMAIL_TAKEN", data: { email: "a@b.c" } }
    })
    expect(errorsIn(logs)).toEqual([])
  })

  it.each([
    ["undeclared", 402, "PAYMENT_REQUIRED"],
    ["chained", 423, "LOCKED"],
    ["timeout", 504, "DEADLINE_EXCEEDED"],
    ["timeoutOrDie", 504, "DEADLINE_EXCEEDED"],
    ["wrappedTimeout", 504, "DEADLINE_EXCEEDED"],
    ["graver", 401, "UNAUTHENTICATED"],
    ["upstream", 502, "BAD_GATEWAY"],
    ["unreachable", 502, "BAD_GATEWAY"],
    ["forwarded", 404, "NOT_FOUND"],
    ["selfInterrupt", 503, "UNAVAILABLE"]
  ])("answers %s with %i", async (name, status, code) => {
    const response = await run(name)
    expect(response.status).toBe(status)
    expect(response.body).toEqual({ error: { status, code, title: expect.any(String) } })
    expect(errorsIn(response.logs)).toHaveLength(status >= 500 ? 1 : 0)
  })

  it.each(["foreign", "defect", "thrown", "orDie", "badResponse", "parseError", "finalizer", "legacyAndDefect"])(
    "shows nothing of %s, and logs it once",
    async (name) => {
      const { status, body, logs } = await run(name)
      expect([status, body]).toEqual([500, unknownBody])
      expect(errorsIn(logs)).toHaveLength(1)
      expect(causes.valuesOf(errorsIn(logs)[0].cause)).not.toEqual([])
    }
  )

  it.each(["foreign", "defect", "finalizer", "legacyAndDefect", "upstream", "wrappedTimeout"])(
    "logs what %s hid",
    async (name) => {
      expect(errorsIn((await run(name)).logs)[0].message).toContain(secret)
    }
  )

  it("joins parallel failures", async () => {
    expect((await run("parallel")).body.error).toMatchObject({
      code: "REQUIRED",
      details: [{ field: "a" }, { field: "b" }]
    })
  })

  it("leaves a declared error that is not ours to the platform, and logs it", async () => {
    const { status, body, headers, logs } = await run("legacy")
    expect([status, body]).toEqual([418, { _tag: "Legacy", hint: "as before" }])
    expect(logs.map(({ annotations }) => annotations)).toMatchObject([
      { status: 418, requestId: headers["x-request-id"] }
    ])
  })

  it("sends a response that a handler ends the request with", async () => {
    expect(await run("early")).toMatchObject({ status: 302, text: "moved", logs: [] })
  })

  it("reports three bad fields, and echoes none", async () => {
    const server = await serveBy(mode)
    const { status, body } = await server.call("/users", { json: { email: secret, password: secret, age: 7 } })
    expect([status, body.error.code]).toEqual([400, "INVALID_ARGUMENT"])
    expect(body.error.details).toEqual([
      { domain: "request.body", code: "invalid_format", field: "email", reason: "Must match the pattern @" },
      {
        domain: "request.body",
        code: "out_of_range",
        field: "password",
        reason: "Must be at least 20 characters long"
      },
      { domain: "request.body", code: "out_of_range", field: "age", reason: "Must be at least 18 and at most 130" }
    ])
    expect(JSON.stringify(server.logs.map(({ text }) => text))).not.toContain(secret)
  })

  it("answers malformed JSON without quoting it", async () => {
    const server = await serveBy(mode)
    const { status, body, text } = await server.call("/users", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: `{"a": ${secret}}`
    })
    expect([status, body.error.code]).toEqual([400, "INVALID_JSON"])
    expect(text + server.logs.map((log) => log.text)).not.toContain(secret.slice(0, 6))
  })

  it("answers an unknown route, and a known one under another method", async () => {
    const server = await serveBy(mode)
    expect((await server.call("/nowhere")).body.error).toMatchObject({
      status: 404,
      details: [{ code: "route_not_found" }]
    })
    expect(await server.call("/users")).toMatchObject({
      status: 405,
      headers: { allow: "POST, PUT" },
      body: { error: { code: "METHOD_NOT_ALLOWED" } }
    })
    expect((await server.call("/run/x?y=1", { method: "DELETE" })).headers.allow).toBe("GET, HEAD")
  })

  it("sends no body to HEAD", async () => {
    const server = await serveBy(mode)
    expect(await server.call("/run/declared", { method: "HEAD" })).toMatchObject({ status: 409, text: "" })
  })
})

it("a declared error that is a redirect is answered as before, and is no failure for the log", async () => {
  const Moved = Schemas.foreignError("Moved", 303)
  const moving = HttpErrors.api(apiOf([endpoint("run", "GET", "/", { errors: [Moved] })]), { adopt: true })
  const server = await using(start({ api: moving, handlers: { run: () => new Moved() } }))
  expect(await server.call("/", { redirect: "manual" })).toMatchObject({ status: 303, body: { _tag: "Moved" } })
  expect(server.logs).toEqual([])
})

it("any Cause gets the answer of fromCause over HTTP, and one log line", async () => {
  let cause
  const server = await using(start({ api, handlers: { ...handlers, run: () => Effect.failCause(cause) } }))
  const odd = fc.anything({ withBigInt: true, withMap: true, withNullPrototype: true, withTypedArray: true })
  const property = fc.asyncProperty(
    arbitraryCause({ failures: fc.oneof(arbitraryError(), odd), defects: odd }),
    async (each) => {
      cause = each
      server.logs.length = 0
      const { status, text } = await server.call("/run/any")
      expect({ status, body: text }).toEqual({ ...Wire.encode(ApiError.fromCause(cause)), headers: undefined })
      expect(server.logs.map(({ annotations }) => annotations.status)).toEqual([status])
    }
  )
  await fc.assert(property, { seed: 1, numRuns: 150 })
})
