// What an operator sees of a failure: in every log line of a default server, in its span and in the error reporters.
import { inspect } from "node:util"
import {
  apiOf,
  causes,
  endpoint,
  endpointMiddleware,
  handlersOf,
  HttpApi,
  HttpServerRequest,
  HttpServerResponse,
  listen,
  Router,
  routesOf,
  Schemas,
  start,
  version
} from "#harness"
import { effectfulCheck } from "#harness-differential"
import { Cause, Effect, Layer, Schema, Stream } from "effect"
import { ApiError, Errors, HttpErrors } from "effect-errdetail"
import fc from "fast-check"
import { describe, expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { secret, using } from "../harness/support.js"
import { failuresIn, printed } from "./printed.js"

const textOf = (error) => (error ? `${error.name}: ${error.message} < ${textOf(error.cause)}` : "")

const isAccessLine = ({ annotations }) => "http.status" in annotations

/** Starts a server, and gives a function that sends it one request and says what each observer has got. */
const observing = async (serve) => {
  const reports = []
  const server = await using(serve({ platformLogger: true, reporter: (report) => void reports.push(report) }))
  return async (path = "/run", init?) => {
    server.logs.length = server.spans.length = reports.length = 0
    const { status } = await server.call(path, init).catch(() => ({}))
    const span = server.spans.find(({ kind }) => kind === "server")
    await expect.poll(() => server.logs.some(isAccessLine) && span.status._tag, { interval: 2 }).toBe("Ended")
    const ended = span.status.exit.cause ?? Cause.empty
    // Effect 3 itself adds the response to the Cause.
    const traced = [
      ...Cause.prettyErrors(ended)
        .map(textOf)
        .filter((text) => !text.includes("HttpServerResponse")),
      ...span.events.filter(([name]) => name === "exception").map(([, , facts]) => facts["exception.stacktrace"])
    ]
    const all = [
      printed([...server.logs, { cause: ended }, ...reports]),
      inspect([traced, [...span.attributes], reports.map(({ error }) => error)], { depth: 3 })
    ].join("\n")
    return { status, logs: server.logs, traced, reported: reports.map(({ error }) => textOf(error)), all }
  }
}

const bound = (declaration, run, service = {}) => {
  const api = HttpErrors.api(apiOf([endpoint("run", declaration.payload ? "POST" : "GET", "/run", declaration)]))
  return (settings) => start({ api, handlers: { run }, ...settings, ...service })
}

const plainRouter = (handler) => (settings) => {
  const app = Layer.merge(
    Router.add("*", "/run", handler),
    Router.middleware(HttpErrors.middleware(), { global: true })
  )
  return listen(Router.serve(app, { disableListenLog: true }), settings)
}

/** Effect 3 makes of a ParseError among the failures the HttpApiDecodeError with which a handler refuses input. */
const failWith = (error) => (error._tag === "ParseError" ? Cause.die(error) : Cause.fail(error))

const after = (first, cause) => Stream.concat(Stream.make(first), Stream.failCause(cause))

describe("each 5xx reaches the span, the log and the reporters once, as what really happened", () => {
  const Down = Schemas.foreignError("Down", 503, { message: Schema.String })
  const errors = [Errors.Unavailable, Down]

  /** Each makes a value that is known by its name wherever it is printed. */
  const values = fc.constantFrom(
    (name) => name,
    (name) => ({ name: "Plain", message: name }),
    (name) => new RangeError(name),
    (name) => new Error(`${name} at https://a.example/?key=${secret}`),
    (name) => Schemas.failureOf(Schema.Struct({ [name]: Schema.Int }), { [name]: secret }),
    (name) => new Errors.Unavailable(name),
    (name) => new Errors.Internal(name),
    (name) => new Down({ message: name }),
    (name) => ApiError.wrap(new RangeError(name), "loading")
  )
  const leaves = fc.array(fc.tuple(fc.constantFrom(failWith, Cause.die), values), { minLength: 1, maxLength: 3 })

  const handlersAlone = (run) => (settings) => {
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { errors })]))
    const layer = Layer.provide(HttpErrors.layer(api), Layer.fresh(Router.layer))
    const app = routesOf(api).pipe(Layer.provide(handlersOf(api, { run })), Layer.provide(Layer.fresh(layer)))
    return listen(Router.serve(app, { disableListenLog: true }), settings)
  }

  const channels = {
    "an endpoint": (current) => bound({ errors }, () => Effect.failCause(current())),
    "an endpoint on a router": (current) => (settings) => {
      const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { errors })]))
      const handlers = handlersOf(api, { run: () => Effect.failCause(current()) })
      const app = routesOf(api).pipe(Layer.provide(handlers), Layer.provide(HttpErrors.layer(api)))
      return listen(Router.serve(app, { disableListenLog: true }), settings)
    },
    "a middleware": (current) =>
      bound({ errors }, () => Effect.succeed(""), {
        after: ({ middleware }) => [middleware(() => Effect.suspend(() => Effect.failCause(current())))]
      }),
    "a plain router": (current) => plainRouter(Effect.suspend(() => Effect.failCause(current()))),
    "a stream of bytes": (current) =>
      bound({}, () => Effect.succeed(HttpServerResponse.stream(after(new Uint8Array(1), current())))),
    ...(version === 4 && {
      "an endpoint whose layer has another router": (current) => handlersAlone(() => Effect.failCause(current())),
      "an event stream": (current) =>
        bound({ success: Schemas.events(Schema.Int, Schemas.union(...errors)) }, () =>
          Effect.succeed(after(1, current()))
        )
    })
  }

  it.runIf(platformHas.spansThatFailByStatus).each(Object.entries(channels))("in %s", async (channel, open) => {
    let cause
    const observe = await observing(open(() => cause))
    const property = fc.asyncProperty(leaves, fc.boolean(), async (generated, isInterrupted) => {
      // A Stream of Effect 3 itself keeps only the first failure of a Cause.
      const isWhole = platformHas.wholeCausesInSpans && (version === 4 || !channel.includes("stream"))
      const parts = isWhole ? generated : generated.slice(0, 1)
      const names = parts.map((_, index) => `leaf${index}`)
      const made = parts.map(([toCause, make], index) => toCause(make(names[index])))
      cause = [...made, ...(isInterrupted ? [causes.interrupt] : [])].reduce(causes.both)
      const { logs, traced, reported, all } = await observe()

      const namesIn = (texts) => texts.flatMap((text) => /leaf\d/.exec(text) ?? []).toSorted()
      expect(failuresIn(logs).map(({ level, message }) => [level, [...new Set(message.match(/leaf\d/g))]])).toEqual([
        ["Error", names]
      ])
      // Effect 4 itself says that the status was a 5xx, where the Cause was answered around the endpoint.
      const exceptions = traced.filter((text) => !text.startsWith("HttpServerError: ResponseError"))
      expect([namesIn(exceptions), exceptions.length]).toEqual([names, names.length])
      if (version === 4) expect([namesIn(reported), reported.length]).toEqual([names, names.length])
      expect(all).not.toMatch(new RegExp(`${secret}|Expected Uint8Array`))
    })
    await fc.assert(property, { seed: version, numRuns: 50 })
  })

  const image = { method: "POST", headers: { "content-type": "image/png" }, body: "x" }

  it.each([
    ["an undeclared error", {}, new Errors.Locked()],
    ["a declared error", { errors: [Errors.Locked] }, new Errors.Locked()],
    // The span of Effect 3 has the interruption alone.
    ...(version === 4 ? [["an interruption", {}, Effect.interrupt]] : []),
    ["an empty response that adopt fills", {}, Effect.succeed(HttpServerResponse.empty({ status: 429 }))],
    ["a wrong content type", { payload: Schema.Struct({ a: Schema.String }) }, Effect.void, image]
  ])("also if a hook throws for %s", async (_, declaration, effect, init?) => {
    const transform = () => {
      throw new RangeError("of the hook")
    }
    const api = HttpErrors.api(apiOf([endpoint("run", init ? "POST" : "GET", "/run", declaration)]), { adopt: true })
    const service = { api, handlers: { run: () => effect }, options: { transform } }
    const { traced, reported } = await (await observing((settings) => start({ ...service, ...settings })))("/run", init)
    const ofHook = (texts) => texts.filter((text) => text.includes("of the hook")).length
    expect([ofHook(traced), ofHook(reported)]).toEqual([1, version === 4 ? 1 : 0])
  })
})

describe("a finalizer that dies when the client leaves is seen once, and without what is private", () => {
  const dying = Effect.suspend(() => Effect.die(new RangeError(`cleanup at https://a.example/?key=${secret}`)))
  const channels = {
    "an endpoint": (leave) => bound({}, () => Effect.ensuring(leave, dying)),
    "a plain router": (leave) => plainRouter(Effect.ensuring(leave, dying))
  }

  it.runIf(platformHas.spansThatFailByStatus).each(Object.entries(channels))("in %s", async (_, open) => {
    const client = new AbortController()
    const leave = Effect.andThen(
      Effect.sync(() => client.abort()),
      Effect.never
    )
    const { logs, traced, reported, all } = await (await observing(open(leave)))("/run", { signal: client.signal })
    const count = (texts) => texts.filter((text) => text.includes("cleanup")).length
    const lines = failuresIn(logs).map(({ message }) => message)
    expect([count(lines), count(traced), count(reported), all.includes(secret)]).toEqual([
      1,
      1,
      version === 4 ? 1 : 0,
      false
    ])
  })

  it.runIf(version === 4)("also beside the refusal of a password, which was being searched", async () => {
    const client = new AbortController()
    const leaving = effectfulCheck(Schema.String, () =>
      Effect.andThen(
        Effect.sync(() => client.abort()),
        Effect.as(Effect.sleep(50), true)
      )
    )
    const payload = Schema.Struct({ pin: Schema.RedactedFromValue(Schemas.minLength(99)), name: leaving })
    const auth = endpointMiddleware((app) => Effect.ensuring(Effect.uninterruptible(app), dying))
    const source = apiOf([endpoint("run", "POST", "/run", { payload })], auth)
    const api = HttpErrors.api(source.annotate(HttpApi.ParseOptions, { reportInput: true }))
    const observe = await observing((settings) =>
      start({ api, auth, handlers: { run: () => Effect.void }, ...settings })
    )
    const { reported, all } = await observe("/run", { json: { pin: secret, name: "" }, signal: client.signal })
    expect(reported.filter((text) => text.includes("cleanup"))).toHaveLength(1)
    expect(all).not.toContain(secret)
  })
})

describe.runIf(version === 4)("on Effect 4", () => {
  it("the reporters get no 4xx of ours, declared or not", async () => {
    for (const errors of [[], [Errors.Locked]]) {
      const run = () => ApiError.withContext(new Errors.Locked(), "opening")
      expect(await (await observing(bound({ errors }, run)))()).toMatchObject({ status: 423, reported: [] })
    }
  })

  it("a router's middleware sees an undeclared failure as a defect, and a crash that it handles is reported", async () => {
    const failure = new RangeError("undeclared")
    const seen = []
    const recover = (app) =>
      Effect.catchDefect(app, (defect) =>
        Effect.as(
          Effect.sync(() => seen.push(defect)),
          HttpServerResponse.empty()
        )
      )
    const service = { after: ({ middleware }) => [middleware(recover)] }
    const { status, reported } = await (await observing(bound({}, () => Effect.fail(failure), service)))()
    expect([status, reported]).toEqual([204, [textOf(failure)]])
    expect(seen[0]).toBe(failure)
  })

  it("a failure that is a response is a 500, as without the layer", async () => {
    const { status, reported } = await (await observing(bound({}, () => Effect.fail(HttpServerResponse.empty()))))()
    expect([status, reported]).toEqual([500, [expect.stringContaining("failed with an HttpServerResponse")]])
  })

  it("a reporter that throws changes no answer, and is logged", async () => {
    const reporter = () => {
      throw new Error("no network")
    }
    const observe = await observing(
      bound({ errors: [Errors.Unavailable] }, () => new Errors.Unavailable(), { reporter })
    )
    const { status, all } = await observe()
    expect([status, all]).toEqual([503, expect.stringContaining("An error reporter failed: no network")])
  })

  it("a declared error that skips its checks is still sent", async () => {
    const errors = [Schemas.withStatus(Schema.Struct({ why: Schemas.minLength(9) }), 409)]
    const source = apiOf([endpoint("run", "GET", "/run", { errors })]).annotate(HttpApi.ErrorParseOptions, {
      disableChecks: true
    })
    const server = await using(
      start({ api: HttpErrors.api(source), handlers: { run: () => Effect.fail({ why: "" }) } })
    )
    expect(await server.call("/run")).toMatchObject({ status: 409, body: { why: "" } })
  })
})

describe("no observer gets a value that a schema has refused", () => {
  const Pin = Schema.Struct({ pin: Schema.Number })
  const bad = { pin: secret }
  const quoting = Schemas.filter(Schema.String, (value) => `${value} is too weak`)
  const redacted = (version === 3 ? Schema.Redacted : Schema.RedactedFromValue)(Schemas.minLength(99))
  const json = { "content-type": "application/json" }

  it.each([
    ["a wrong type", { payload: Pin }, "/run", { json: bad }],
    ["a Redacted password", { payload: Schema.Struct({ pin: redacted }) }, "/run", { json: bad }],
    ["a check that quotes it", { payload: Schema.Struct({ pin: quoting }) }, "/run", { json: bad }],
    ["a transformation", { payload: Schema.Struct({ pin: Schemas.bigint }) }, "/run", { json: bad }],
    ["a header", { headers: { pin: quoting } }, "/run", { headers: bad }],
    ["a body that is no JSON", { payload: Pin }, "/run", { method: "POST", headers: json, body: secret }]
  ])("of a request: %s", async (_, declaration, path, init) => {
    const source = apiOf([endpoint("run", declaration.payload ? "POST" : "GET", "/run", declaration)])
    const api = HttpErrors.api(version === 4 ? source.annotate(HttpApi.ParseOptions, { reportInput: true }) : source)
    const observe = await observing((settings) => start({ api, handlers: { run: () => Effect.void }, ...settings }))
    const { status, logs, reported, all } = await observe(path, init)
    expect(status).toBe(400)
    // The tracer itself notes a request's headers.
    expect(init.headers === bad ? printed(logs) : all).not.toContain(secret)
    expect(reported).toEqual([])
  })

  it("of a body that a plain route reads as JSON", async () => {
    const observe = await observing(
      plainRouter(Effect.flatMap(HttpServerRequest.HttpServerRequest, (request) => request.json))
    )
    const { status, logs, traced } = await observe("/run", { method: "POST", headers: json, body: secret })
    expect(status).toBe(400)
    expect(
      [...logs.map(({ text, cause }) => text + Cause.pretty(cause, { renderErrorCause: true })), traced].join()
    ).not.toContain(secret)
  })

  const failure = () => Schemas.failureOf(Pin, bad)
  class Account extends Schema.Class("Account")({ pin: quoting }) {}

  it.each([
    ["a response", { success: Schema.Struct({ pin: quoting }) }, () => Effect.succeed(bad)],
    ["a handler's own schema", {}, () => Effect.failCause(failWith(failure()))],
    ["a bare issue", {}, () => Effect.fail(failure().issue)],
    ["a constructor", {}, () => Effect.sync(() => new Account(bad))],
    ["a declared 5xx's cause", { errors: [Errors.Internal] }, () => new Errors.Internal({ cause: failure() })],
    [
      "an error that repeats its cause",
      {},
      () => Effect.die(new Error(`bad row: ${failure().message}`, { cause: failure() }))
    ],
    ["a rejected promise", {}, () => Effect.promise(() => Effect.runPromise(Effect.fail(failure())))],
    ...(Schemas.events
      ? [
          [
            "an event",
            { success: Schemas.events(Schema.Struct({ pin: quoting })) },
            () => Effect.succeed(Stream.make(bad))
          ]
        ]
      : [])
  ])("of %s", async (_, declaration, run) => {
    const { logs, reported, all } = await (await observing(bound(declaration, run)))()
    expect(failuresIn(logs)).toMatchObject([{ level: "Error", message: expect.stringMatching(/pin: Expected/) }])
    expect(reported).toHaveLength(version === 4 ? 1 : 0)
    expect(all).not.toContain(secret)
  })

  it.runIf(version === 3)("of a ParseError of @effect/schema", async () => {
    const name = "@effect/schema/Schema"
    const Old = await import(name)
    const run = () => Old.decodeUnknown(Old.Struct({ pin: Old.Number }))(bad)
    const { logs, all } = await (await observing(bound({}, run)))()
    expect(failuresIn(logs)[0].message).toContain("pin: Expected number")
    expect(all).not.toContain(secret)
  })

  it("of a ParseError that is known only by its shape", async () => {
    const error = Object.assign(new Error(secret), { _tag: "ParseError", issue: { _tag: "Type", actual: secret } })
    const { logs, all } = await (await observing(bound({}, () => Effect.fail(error))))()
    expect(failuresIn(logs)[0].message).toContain("Expected")
    expect(all).not.toContain(secret)
  })
})
