// The options logLevel, headers, requestId: "trace" and challenge, and the headers that the specs ask of a 405 and a 415.
import {
  apiOf,
  endpoint,
  handlersOf,
  HttpServerResponse,
  listen,
  modes,
  Router,
  routesOf,
  Schemas,
  security,
  start,
  startRouter,
  version
} from "#harness"
import * as Effects from "effect"
import { Effect, Layer, Schema, Stream } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { secret, unknownBody, using } from "../../harness/support.js"
import { failuresIn } from "../../report/printed.js"

const Theirs = Schemas.foreignError("Theirs", 409)

class Slow extends ApiError.define()("Slow", {
  kind: "ResourceExhausted",
  fields: { left: Schema.String, visit: Schema.String },
  headers: { left: "X-Left" },
  cookies: { visit: "visit" }
}) {}

const source = apiOf([endpoint("run", "GET", "/run", { errors: [Theirs, Slow, Errors.Maintenance] })])

const serve = async (effect, options, { binding, ...settings } = {}) => {
  const api = HttpErrors.api(source, binding)
  const server = await using(start({ api, handlers: { run: () => effect }, options, ...settings }))
  return { ...server, run: (headers?) => server.call("/run", { headers }) }
}

const explode = () => {
  throw new Error("exploded")
}

const levelsIn = (logs) => logs.map(({ level }) => level)

describe("logLevel", () => {
  it("sets the level of the line, and changes nothing else", async () => {
    let level
    let reports = 0
    const server = await serve(new Errors.Maintenance(), { logLevel: () => level, onError: () => void reports++ })
    for (level of ["error", "warning", "info", "debug", "none", undefined])
      expect((await server.run()).status).toBe(503)
    expect([levelsIn(server.logs), reports]).toEqual([["Error", "Warn", "Info", "Debug", "Error"], 6])
    expect(new Set(server.logs.map(({ message }) => message)).size).toBe(1)
  })

  it("raises a 4xx above the minimum level, also a declared error that is not ours and an unknown route", async () => {
    const logLevel = ({ status }) => (status === 409 ? "warning" : "info")
    const server = await serve(Effect.fail(new Theirs()), { logLevel }, { logLevel: "Info" })
    await server.run()
    await server.call("/lost")
    expect(levelsIn(server.logs)).toEqual(["Warn", "Info"])
  })

  it("holds for a body that breaks off, on a plain router", async () => {
    const body = Stream.concat(Stream.make(new Uint8Array(1)), Stream.fail(new Errors.Maintenance()))
    const routes = [["GET", "/", Effect.succeed(HttpServerResponse.stream(body))]]
    const server = await using(startRouter(routes, { logLevel: () => "info" }))
    await expect(server.call("/")).rejects.toThrow(/terminated|fetch failed/)
    expect(levelsIn(failuresIn(server.logs))).toEqual(["Info"])
  })

  it.each([
    [explode, /exploded/],
    [() => "warn", /gave "warn", and must give "error", "warning"/],
    [() => "constructor", /gave "constructor"/],
    [() => false, /type boolean/],
    [async () => explode(), /a Promise/]
  ])("that fails is logged, and the default holds (%#)", async (logLevel, why) => {
    const server = await serve(new Errors.Maintenance(), { logLevel })
    expect((await server.run()).status).toBe(503)
    expect(server.logs).toMatchObject([
      { level: "Error", message: expect.stringMatching(why) },
      { level: "Error", annotations: { status: 503 } }
    ])
    expect(server.logs[0].message).toContain("The logLevel hook failed")
  })
})

describe("headers", () => {
  const headers = (error, request) => ({ "Cache-Control": "no-store", "x-of": `${request.method} ${error.status}` })

  describe.each(modes)("in %s mode", (mode) => {
    it.each([
      ["a declared error", new Errors.Maintenance(), 503],
      ["an undeclared error", new Errors.Locked(), 423],
      ["a defect", Effect.die("boom"), 500],
      ["an interruption", Effect.interrupt, 503],
      ["a declared error that is not ours", Effect.fail(new Theirs()), 409],
      ["an adopted error", Effect.fail(new Theirs()), 409, { adopt: true }],
      [
        "an adopted error that keeps its body",
        Effect.fail(new Theirs()),
        409,
        { adopt: true, format: Format.tagged() }
      ],
      [
        "an empty response that adopt fills",
        Effect.succeed(HttpServerResponse.empty({ status: 429 })),
        429,
        { adopt: true }
      ]
    ])("are added for %s", async (_, effect, status, binding?) => {
      const server = await serve(effect, { headers }, { binding, mode })
      expect(await server.run()).toMatchObject({
        status,
        headers: { "cache-control": "no-store", "x-of": `GET ${status}` }
      })
    })
  })

  it("are added for an unknown route and for the plain 500, and not for a success", async () => {
    const server = await serve(Effect.succeed("fine"), { headers, transform: explode })
    expect((await server.run()).headers["cache-control"]).toBeUndefined()
    expect(await server.call("/lost")).toMatchObject({ body: unknownBody, headers: { "x-of": "GET 500" } })
  })

  it("replace nothing of the format, the error or the framing", async () => {
    const slow = new Slow({ left: "0", visit: "1", retryAfter: 2000 })
    const taken = ["Content-Type", "content-length", "content-encoding", "transfer-encoding", "trailer", "connection"]
    const own = ["X-LEFT", "retry-after", "x-request-id", "x-content-type-options"]
    const greedy = { ...Object.fromEntries([...taken, ...own].map((name) => [name, "7"])), "set-cookie": "visit=7" }
    const answer = async (options) => {
      const server = await serve(slow, options, { binding: { format: Format.text() } })
      const { headers: sent, ...rest } = await server.run({ "x-request-id": "r1" })
      return { ...rest, headers: { ...sent, date: "" } }
    }
    expect(await answer({ headers: () => greedy })).toEqual(await answer({}))
  })

  it("may add a cookie and a Vary, come as Headers, and leave a value out", async () => {
    const formats = { binding: { format: [Format.errdetail(), Format.text()] } }
    const slow = new Slow({ left: "0", visit: "1" })
    const added = new Headers({ "set-cookie": "session=; Max-Age=0", vary: "Cookie" })
    const response = await (await serve(slow, { headers: () => added }, formats)).run()
    expect(response.cookies.map((each) => each.split("=")[0]).toSorted()).toEqual(["session", "visit"])
    expect(response.headers.vary).toBe("Cookie, Accept")
    const server = await serve(slow, { headers: () => ({ a: undefined, b: "1" }) }, { logLevel: "Info" })
    expect([(await server.run()).headers.b, server.logs]).toEqual(["1", []])
  })

  it.each([
    [explode, /exploded/],
    [() => ({ fine: "1", "x-a": `${secret}\r\nx-b: 1` }), /"x-a" cannot be sent/],
    [() => ({ fine: "1", "x a": "1" }), /"x a" cannot be sent/],
    [() => ({ fine: "1", "x-a": "€" }), /"x-a" cannot be sent/],
    [() => ({ fine: "1", "x-a": "a".repeat(5000) }), /"x-a" cannot be sent/],
    [() => ({ fine: "1", "x-a": {} }), /"x-a" cannot be sent/],
    [() => "no-store", /must give an object/],
    [() => Effect.succeed({ fine: "1" }), /must give an object/],
    [async () => explode(), /a Promise/]
  ])("that fail are logged, and change nothing (%#)", async (failing, why) => {
    const server = await serve(new Errors.Locked(), { headers: failing }, { logLevel: "Info" })
    const response = await server.run()
    expect([response.status, response.body.error.code, response.headers.fine]).toEqual([423, "LOCKED", undefined])
    expect(server.logs).toMatchObject([{ level: "Error", message: expect.stringMatching(why) }])
    expect(server.logs[0].text).not.toContain(secret)
  })
})

describe('requestId: "trace"', () => {
  const traceId = "4bf92f3577b34da6a3ce929d0e0e4736"
  const traceparent = (id) => ({ traceparent: `00-${id}-00f067aa0ba902b7-01` })

  it.each(modes)("is the trace id of the span, unless the request brings an id (%s)", async (mode) => {
    const binding = { format: Format.problem() }
    const server = await serve(new Errors.Locked(), { requestId: "trace" }, { binding, mode })
    const { body, headers } = await server.run()
    const span = server.spans.find(({ kind }) => kind === "server")
    expect([body.requestId, headers["x-request-id"]]).toEqual([span.traceId, span.traceId])
    expect((await server.run(traceparent(traceId))).body.requestId).toBe(traceId)
    expect((await server.run({ ...traceparent(traceId), "x-request-id": "r1" })).body.requestId).toBe("r1")
    expect((await server.run(traceparent("0".repeat(32)))).body.requestId).not.toMatch(/^0+$/)
  })

  it("is the caller's trace id, or else differs for each request, where the server traces nothing", async () => {
    const api = HttpErrors.api(source)
    const app = routesOf(api).pipe(
      Layer.provide(handlersOf(api, { run: () => HttpErrors.requestId })),
      Layer.provide(HttpErrors.layer(api, { requestId: "trace" }))
    )
    const untraced =
      version === 3 ? Layer.setTracerEnabled(false) : Layer.succeed(Effects.References.TracerEnabled, false)
    const { call } = await using(listen(Layer.provide(Router.serve(app), untraced)))
    expect((await call("/run", { headers: traceparent(traceId) })).body).toBe(traceId)
    expect((await call("/run")).body).not.toBe((await call("/run")).body)
  })
})

describe("challenge", () => {
  const headerFor = async (error, options) => {
    const server = await using(startRouter([["GET", "/", Effect.fail(error)]], options))
    return (await server.call("/")).headers["www-authenticate"]
  }

  it("false sends none, also behind a security scheme, and leaves room for one from headers", async () => {
    const auth = security("basic", Errors.InvalidToken, () => Effect.fail(new Errors.InvalidToken()))
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/")], auth))
    const server = await using(
      start({ api, auth, handlers: { run: () => Effect.void }, options: { challenge: false } })
    )
    const { status, headers } = await server.call("/")
    expect([status, headers["www-authenticate"]]).toEqual([401, undefined])
    const options = { challenge: false, headers: () => ({ "www-authenticate": "Negotiate" }) }
    expect(await headerFor(new Errors.Unauthenticated(), options)).toBe("Negotiate")
  })

  // The `*` marks where the error code goes.
  it.each([
    ["Bearer*", " "],
    ['bearer realm="api"*', ", "],
    ['Bearer realm="a, Basic b", scope = "error=\\"x"*', ", "],
    ['Basic realm="Bearer", Bearer*', " "],
    ['Bearer*, Basic realm="api"', " "],
    ['Bearer error_uri="/e"*, DPoP error="use_dpop_nonce"', ", "],
    ['Bearer realm="api", error="insufficient_scope"'],
    ['Bearer ERROR="invalid_token"'],
    ['Basic realm="a, Bearer b"'],
    ["Bearers"]
  ])("%s says that a token is bad only if there was one", async (marked, separator?) => {
    const challenge = marked.replace("*", "")
    const expected = marked.replace("*", `${separator}error="invalid_token"`)
    expect(await headerFor(new Errors.ExpiredToken(), { challenge })).toBe(expected)
    expect(await headerFor(new Errors.Unauthenticated(), { challenge })).toBe(challenge)
  })
})

it.each([
  [{ logLevel: "info" }, /logLevel must be a function/],
  [{ headers: { a: "b" } }, /headers must be a function/],
  [{ requestId: "span" }, /requestId must be "trace"/],
  [{ challenge: true }, /cannot be sent in a header/]
])("%j stops the start, and says why", (options, why) => {
  expect(() => HttpErrors.middleware(options)).toThrow(why)
})

it("a 415 has Accept-Encoding only if the content coding is the reason", async () => {
  const api = HttpErrors.api(apiOf([endpoint("run", "POST", "/", { payload: Schema.Struct({ a: Schema.String }) })]))
  const transform = (error) => ApiError.update(error, { details: [] })
  const handlers = { run: () => new Errors.UnsupportedMediaType() }
  const server = await using(start({ api, handlers, options: { transform } }))
  const post = async (headers, body) => {
    const response = await server.call("/", { method: "POST", headers, body })
    return [response.status, response.headers["accept-encoding"]]
  }
  const json = { "content-type": "application/json" }
  expect(await post({ ...json, "content-encoding": "gzip" }, new Uint8Array([31, 139, 8]))).toEqual([415, "identity"])
  expect(await post({ "content-type": "image/png" }, "x")).toEqual([415, undefined])
  expect(await post(json, '{"a":""}')).toEqual([415, undefined])
})

it("a handler's own 405 offers no method that the same handler takes", async () => {
  const routes = [
    ["get", "GET", "/a"],
    ["put", "PUT", "/a"],
    ["getB", "GET", "/b"],
    ["headB", "HEAD", "/b"]
  ]
  const api = HttpErrors.api(apiOf(routes.map((route) => endpoint(...route))))
  const handlers = Object.fromEntries(routes.map(([name]) => [name, () => new Errors.MethodNotAllowed()]))
  const server = await using(start({ api, handlers }))
  const allow = async (method, path) => (await server.call(path, { method })).headers.allow
  expect([await allow("GET", "/a"), await allow("HEAD", "/a"), await allow("PUT", "/a")]).toEqual([
    "PUT",
    "PUT",
    "GET, HEAD"
  ])
  expect([await allow("GET", "/b"), await allow("HEAD", "/b")]).toEqual(["HEAD", "GET"])
})
