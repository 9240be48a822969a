// `validate`, `at`, `match`, `catchKind` and `mapTags`, by example. laws.ts has what holds for all inputs.
import { apiOf, causes, endpoint, FetchHttpClient, Schemas, start } from "#harness"
import { Cause, Data, Duration, Effect, pipe, Schema } from "effect"
import { ApiError, Detail, Errors, Format, HttpErrors, Wire } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { EmailTaken, secret, using } from "../harness/support.js"

const { at, catchKind, combine, mapTags, validate } = ApiError

class NoRow extends Data.TaggedError("NoRow") {}

class Limited extends ApiError.define()("Limited", {
  kind: "ResourceExhausted",
  fields: { limit: Schemas.bigint, why: Schema.optional(Schema.String), ticket: Schema.String },
  wireNames: { limit: "max" },
  headers: { ticket: "X-Ticket" }
}) {}

const required = (message) => new Errors.Required(message)
const own = (reason, field?) => ({ code: "REQUIRED", reason, ...(field && { field }) })
const upstream = (status) => Wire.decode({ status, headers: {}, body: JSON.stringify({ message: secret }) })
const failureOf = (effect) => Effect.runSync(Effect.flip(effect))
const valuesOf = (effect) => causes.valuesOf(Effect.runSyncExit(effect).cause)

it("combine keeps the longest wait of the errors that tie", () => {
  const limited = (retryAfter?) => new Errors.ResourceExhausted({ retryAfter })
  for (const [a, b] of [
    [limited("1 second"), limited("1 hour")],
    [limited("1 hour"), limited("1 second")],
    [limited(), limited("1 hour")],
    [limited("1 hour"), new Errors.Conflict({ retryAfter: "2 hours" })]
  ])
    expect(Wire.encode(combine(a, b)).headers["retry-after"]).toBe("3600")
  expect(Duration.toMillis(failureOf(validate([limited(1), validate([limited(9)])])).retryAfter)).toBe(9)
})

describe("validate", () => {
  it("gives a bare error its code, its message and its encoded body fields", () => {
    const limited = new Limited({ limit: 5n, ticket: secret })
    const detailed = new Errors.ResourceExhausted({ details: [{ code: "mine" }] })
    expect(failureOf(validate([detailed, required("lost"), limited])).details).toEqual([
      { code: "mine" },
      { code: "LIMITED", reason: "Too Many Requests", meta: { max: "5" } }
    ])
  })

  it("adds no detail to a lone error, a 5xx or another service's", () => {
    for (const checks of [
      [new Errors.NotFound(), required("a"), required("b")],
      [new Errors.Internal("a"), new Errors.Internal("b")],
      [upstream(400), upstream(400)]
    ])
      expect(failureOf(validate(checks)).details).toEqual([])
  })

  it("names the errors that combine has joined, unless update has replaced what they say", () => {
    const both = ApiError.wrap(combine(combine(required("a"), new Errors.Cancelled()), required("b")), "context")
    expect(both.details).toEqual([])
    expect(failureOf(validate([validate([both, required("c")]), required("d")])).details).toEqual(
      ["a", "b", "c", "d"].map((reason) => own(reason))
    )
    expect(failureOf(at(ApiError.update(both, { message: "new" }), "x")).details).toEqual([own("new", "x")])
  })

  it("names each check when only the fold can tell that they tie", () => {
    const map = (error) => (error instanceof NoRow ? required("mapped") : undefined)
    const answer = (effect) => ApiError.fromCause(Effect.runSyncExit(effect).cause, { map }).details
    const checks = { a: required("a"), b: Effect.fail(new NoRow()), c: Effect.fail({ cause: required("held") }) }
    expect(answer(validate(checks))).toEqual([own("a"), own("mapped"), own("held")])
    expect(
      answer(validate(checks, { paths: true }).pipe(ApiError.withContext("c", [{ code: "hint" }]), at("x")))
    ).toEqual([own("a", "x.a"), own("mapped"), own("held"), { code: "hint" }])
  })

  it("takes its options in a pipe, and checks that are named like them", () => {
    const checks = new Set([Effect.void, required("a")])
    expect(failureOf(pipe(checks, validate({ paths: true }))).details).toEqual([own("a", "[1]")])
    expect(failureOf(pipe(checks, validate())).details).toEqual([])
    expect(failureOf(validate({ paths: required("a"), "a.b": required("b") }, { paths: true })).details).toEqual([
      own("a", "paths"),
      own("b", '["a.b"]')
    ])
    expect(Effect.runSync(Effect.all([validate({}), validate({ paths: Effect.succeed(1) })]))).toEqual([
      {},
      { paths: 1 }
    ])
  })
})

describe("at", () => {
  it("goes before each field, or becomes it", () => {
    const error = new Errors.Required({ details: [{ field: "a.b" }, { field: "[2]" }, { code: "c" }] })
    expect(failureOf(at(error, ["labels", "x y", 0])).details.map(({ field }) => field)).toEqual([
      'labels["x y"][0].a.b',
      'labels["x y"][0][2]',
      'labels["x y"][0]'
    ])
  })

  it("changes each failure of a Cause, and nothing that is not our own 4xx", () => {
    const others = [new Errors.Internal(), upstream(400), new NoRow({ cause: required("a") }), "text"]
    const defect = required("a")
    const all = [...[...others, required("a"), required("b")].map((each) => Cause.fail(each)), Cause.die(defect)]
    const values = valuesOf(at(Effect.failCause(all.reduce(causes.both)), "x"))
    others.forEach((each, index) => expect(values[index]).toBe(each))
    expect(values.slice(4).map(({ details }) => details)).toEqual([[own("a", "x")], [own("b", "x")], []])
  })

  it("places another service's error once it is forwarded", () => {
    expect(failureOf(at(ApiError.forward(upstream(404)), "x")).details).toEqual([
      { code: "NOT_FOUND", field: "x", reason: secret }
    ])
  })

  it("keeps a detail's broken rule for the translations", async () => {
    const run = () =>
      at(new Errors.Required({ details: Detail.fromParseError(Schemas.failureOf(Schemas.minLength(3), "")) }), "name")
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run")]))
    const options = { languages: { de: { reason: ({ meta }) => `Mindestens ${meta.minLength}` } } }
    const { call } = await using(start({ api, handlers: { run }, options }))
    const { body } = await call("/run", { headers: { "accept-language": "de" } })
    expect(body.error.details).toMatchObject([{ field: "name", reason: "Mindestens 3" }])
  })

  it("refuses what is no path", () => {
    expect(() => at(Effect.void, [undefined])).toThrow("a path is a key, an index, or a list of them")
  })
})

it("match takes the case of the type that it was given, when what it finds inside has none", () => {
  const holding = ApiError.wrap(new NoRow({ cause: new Errors.NotFound() }), "loading")
  expect([
    ApiError.match(holding, { Unknown: (error) => error }),
    ApiError.match(holding, { Internal: () => "internal", orElse: () => "other" }),
    ApiError.match(holding, { Unknown: () => "unknown", NotFound: () => "inside" }),
    // An effect that is typed to fail with `Error` may fail with one of ours, which `withContext` types as Unknown.
    ApiError.match(new Errors.Locked(), { Unknown: ({ _tag, cause }) => [_tag, cause._tag] })
  ]).toEqual([holding, "internal", "inside", ["Unknown", "Locked"]])
})

describe("catchKind", () => {
  const caught = catchKind(["InvalidArgument", "Conflict"], ({ _tag }) => Effect.succeed(_tag))

  it("takes the kinds below each kind, also of a defined error and of another service's", () => {
    const errors = [new Errors.InvalidJson(), new EmailTaken({ email: "a" }), upstream(409)]
    expect(errors.map((error) => Effect.runSync(caught(error)))).toEqual(["InvalidJson", "EmailTaken", "Conflict"])
  })

  it("leaves a parent, a look-alike, a cause and a defect", () => {
    const conflict = new Errors.Conflict()
    for (const error of [
      new Errors.BadRequest(),
      { _tag: "Conflict", kind: "Conflict" },
      new NoRow({ cause: conflict })
    ])
      expect(failureOf(caught(Effect.fail(error)))).toBe(error)
    expect(valuesOf(caught(Effect.die(conflict)))).toEqual([conflict])
  })

  it("refuses a name that is no kind", () => {
    expect(() => catchKind(Effect.void, "EmailTaken", () => Effect.void)).toThrow('"EmailTaken" is not a kind')
  })
})

describe("mapTags", () => {
  const noRow = new NoRow({ message: secret, details: [{ reason: secret }], retryAfter: 1000, why: secret })

  it("copies nothing of the original, whose class may be ours, and keeps it as the cause", () => {
    class Gone extends ApiError.define()("Gone", {
      kind: "Removed",
      fields: { why: Schema.optional(Schema.String) }
    }) {}
    const limited = new Limited({ limit: 1n, ticket: "t", why: secret, message: secret, retryAfter: 1000 })
    for (const original of [noRow, limited, secret]) {
      for (const entry of [Gone, () => new Gone()]) {
        const mapped = failureOf(mapTags(Effect.withSpan(Effect.fail(original), "span"), { orElse: entry }))
        expect({ ...mapped }).toEqual({ ...new Gone() })
        expect(mapped.cause).toBe(original)
      }
    }
  })

  it("does not change a constant that a function gives, and logs a cause that it had", async () => {
    const constant = new Errors.Internal({ cause: new Error("its own cause") })
    const run = () => mapTags(Effect.fail(noRow), { NoRow: () => constant })
    expect([failureOf(run()).cause, constant.cause.message]).toEqual([noRow, "its own cause"])
    const { call, logs } = await using(
      start({ api: HttpErrors.api(apiOf([endpoint("run", "GET", "/run")])), handlers: { run } })
    )
    await call("/run")
    expect(logs.map(({ message }) => message).join()).toMatch(/s3cr3t-marker.*its own cause/)
  })

  it("maps each failure of a Cause, and no defect, and takes no tag for a member of Object", () => {
    const odd = { _tag: "constructor" }
    const all = [Cause.fail(noRow), Cause.fail(odd), Cause.fail(null), Cause.fail(noRow), Cause.die(noRow)]
    const values = valuesOf(mapTags(Effect.failCause(all.reduce(causes.both)), { NoRow: Errors.NotFound }))
    expect(values.map((value) => value?._tag)).toEqual(["NotFound", "constructor", undefined, "NotFound", "NoRow"])
  })

  it("dies with the fault and the original when a function throws or gives something else", () => {
    const fault = new Error("fault")
    const throwing = () => {
      throw fault
    }
    const defectsOf = (NoRow) => valuesOf(Effect.orElseSucceed(mapTags(Effect.fail(noRow), { NoRow }), () => 1))
    expect(defectsOf(throwing)).toEqual([fault, noRow])
    expect(defectsOf(() => Effect.void)[0].message).toContain("the function for NoRow must return one of our errors")
  })

  it.each([
    [{ NoRow: EmailTaken }, 'NoRow needs a function, because EmailTaken requires the field "email"'],
    [{ orElse: NoRow }, "orElse needs a class from Errors or ApiError.define"],
    [{ NoRow: new Errors.NotFound() }, "NoRow needs a class"],
    [undefined, "needs a table"]
  ])("refuses a wrong table before anything fails: %#", (table, message) => {
    expect(() => mapTags(Effect.void, table)).toThrow(message)
  })

  it("takes a class whose required field has a default", () => {
    const fields = { tries: Schemas.withDefault(Schema.Int, 3) }
    class Busy extends ApiError.define()("Busy", { kind: "Locked", fields }) {}
    expect(failureOf(mapTags(Effect.fail(noRow), { NoRow: Busy })).tries).toBe(3)
  })

  it("is the boundary to another service", async () => {
    const Missing = Schemas.foreignError("Missing", 404)
    const failures = {
      taken: new EmailTaken({ email: "a" }),
      missing: new Missing(),
      locked: new Errors.Locked(secret),
      denied: new Errors.Unauthenticated(secret)
    }
    const errors = [EmailTaken, Missing, Errors.Locked, Errors.Unauthenticated]
    const names = Object.keys(failures)
    const api = HttpErrors.api(apiOf(names.map((name) => endpoint(name, "GET", `/${name}`, { errors }))), {
      format: Format.problem()
    })
    const handlers = Object.fromEntries(names.map((name) => [name, () => Effect.fail(failures[name])]))
    const { url } = await using(start({ api, handlers }))
    const boundary = mapTags({
      EmailTaken: ApiError.forward,
      Missing: ApiError.forward,
      Locked: Errors.Conflict,
      orElse: Errors.BadGateway
    })
    const mapped = await Effect.flatMap(HttpErrors.client(api, { baseUrl: url }), (client) =>
      Effect.forEach(names, (name) => Effect.flip(boundary(client.main[name]())))
    ).pipe(Effect.provide(FetchHttpClient.layer), Effect.runPromise)

    const answering = await using(start({ api, handlers: { ...handlers, taken: () => Effect.fail(mapped.shift()) } }))
    const responses = []
    for (const _ of names) responses.push(await answering.call("/taken"))
    expect(responses.map(({ status, body }) => [status, body.code ?? body._tag])).toEqual([
      [409, "EMAIL_TAKEN"],
      [404, "Missing"],
      [409, "CONFLICT"],
      [502, "BAD_GATEWAY"]
    ])
    expect(JSON.stringify(responses)).not.toContain(secret)
  })
})
