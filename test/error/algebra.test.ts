import { causes, fork, TestClock, testClock } from "#harness"
import { Cause, Clock, Effect, Fiber, Option, pipe } from "effect"
import { ApiError, Errors, Wire } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { EmailTaken } from "../harness/support.js"

const bad = (field) => new Errors.InvalidArgument({ details: [{ field }] })
const fieldsOf = (error) => error.details.map(({ field }) => field)
const causeOf = (effect) => Effect.runSyncExit(effect).cause

describe("wrap", () => {
  it("keeps class, fields and message, appends details, and leaves the original alone", () => {
    const error = new EmailTaken({ email: "a@b.c", details: [{ field: "1" }], cause: new Error("root") })
    const wrapped = pipe(ApiError.wrap(error, "inner", [{ field: "2" }]), ApiError.wrap("outer", [{ field: "3" }]))
    expect([wrapped.constructor, wrapped.email, wrapped.message, fieldsOf(wrapped), fieldsOf(error)]).toEqual([
      EmailTaken,
      "a@b.c",
      error.message,
      ["1", "2", "3"],
      ["1"]
    ])
    expect(ApiError.describe(wrapped)).toBe("outer: inner: That email is already registered: root")
  })

  it.each([new Error("boom"), "boom"])("makes Unknown of what is not ours", (foreign) => {
    const wrapped = ApiError.wrap(foreign, "saving")
    expect([wrapped.constructor, wrapped.cause, ApiError.describe(wrapped)]).toEqual([
      Errors.Unknown,
      foreign,
      "saving: boom"
    ])
  })

  it("loses no status that a foreign error holds", () => {
    const wrapped = ApiError.wrap(new Error("outer", { cause: bad("a") }), "c", [{ field: "b" }])
    expect([Wire.encode(wrapped).status, ApiError.details(wrapped)]).toEqual([400, [{ field: "a" }, { field: "b" }]])
  })

  it("on the failure channel keeps every leaf", () => {
    const cause = causeOf(
      Effect.failCause(causes.both(causes.both(Cause.fail(bad("a")), Cause.fail(bad("b"))), Cause.die("d"))).pipe(
        ApiError.withContext("c")
      )
    )
    expect(causes.valuesOf(cause).map(ApiError.describe)).toEqual(["c: Bad Request", "c: Bad Request", "d"])
  })
})

it("find, is and details look through cause chains, and end on a cycle", () => {
  const inner = new Errors.ExpiredToken({ details: [{ code: "c" }] })
  const outer = new Error("a", { cause: { cause: inner } })
  expect([Option.getOrThrow(ApiError.find(outer)), ApiError.details(outer)]).toEqual([inner, [{ code: "c" }]])
  expect([
    ApiError.is(outer),
    ApiError.is(outer, "Unauthenticated"),
    ApiError.is("ExpiredToken")(outer),
    ApiError.is(outer, "InvalidToken")
  ]).toEqual([true, true, true, false])
  const cycle = new Error("round")
  cycle.cause = cycle
  expect([
    ApiError.is(cycle),
    Option.isNone(ApiError.find(cycle)),
    ApiError.details(null),
    ApiError.describe(cycle)
  ]).toEqual([false, true, [], "round"])
})

it("combine lets the graver status win", () => {
  const order = [
    "Internal",
    "DeadlineExceeded",
    "BadGateway",
    "Unauthenticated",
    "PermissionDenied",
    "ResourceExhausted",
    "NotFound",
    "Locked",
    "Conflict",
    "BadRequest",
    "Cancelled"
  ]
  for (const [index, name] of order.slice(1).entries()) {
    const [graver, lesser] = [new Errors[order[index]](), new Errors[name]({ details: [{ code: "lost" }] })]
    for (const combined of [ApiError.combine(graver, lesser), pipe(lesser, ApiError.combine(graver))])
      expect(combined).toMatchObject({ _tag: order[index], details: [] })
  }
})

describe("validate", () => {
  it("gives all values in the shape of its input", () => {
    const [one, two] = [Effect.succeed(1), Effect.succeed(2)]
    expect(
      [[one, two], new Set([one, two]), { one, two }, []].map((input) => Effect.runSync(ApiError.validate(input)))
    ).toEqual([[1, 2], [1, 2], { one: 1, two: 2 }, []])
  })

  it.each([1, "unbounded"])("runs all, and combines in the input's order, with concurrency %s", async (concurrency) => {
    const error = await Effect.runPromise(
      Effect.flip(
        ApiError.validate(
          { a: Effect.andThen(Effect.sleep(5), bad("a")), ok: Effect.void, b: bad("b") },
          { concurrency }
        )
      )
    )
    expect(fieldsOf(error)).toEqual(["a", "b"])
  })

  it("keeps a defect beside the failures", () => {
    expect(causes.valuesOf(causeOf(ApiError.validate([bad("a"), Effect.die("d"), bad("b")])))).toMatchObject([
      { details: [{ field: "a" }, { field: "b" }] },
      "d"
    ])
  })
})

it("match takes the nearest case, then orElse, and otherwise says what is missing", () => {
  const cases = { BadRequest: () => "bad", InvalidFormat: () => "format", orElse: (u) => u }
  expect([new Errors.InvalidJson(), new Errors.Required(), "other"].map((u) => pipe(u, ApiError.match(cases)))).toEqual(
    ["format", "bad", "other"]
  )
  expect(() => ApiError.match(new Errors.Locked(), { NotFound: () => 1 })).toThrow(/no case for Locked/)
})

it("10,000 wraps, combines or leaves lose nothing, and do not overflow", () => {
  const errors = Array.from({ length: 10_000 }, (_, index) => bad(String(index)))
  const wrapped = errors.slice(1).reduce((error, { details }) => ApiError.wrap(error, "c", details), errors[0])
  const results = [
    wrapped,
    errors.reduce((a, b) => ApiError.combine(a, b)),
    errors.reduceRight((b, a) => ApiError.combine(a, b)),
    ApiError.fromCause(errors.map((error) => Cause.fail(error)).reduce((a, b) => causes.both(a, b)))
  ]
  for (const result of results) expect(fieldsOf(result).join()).toBe(errors.flatMap(fieldsOf).join())
  expect(ApiError.describe(wrapped).split(": ")).toHaveLength(10_000)
})

describe("retry", () => {
  /** The times of the attempts, in milliseconds. */
  const attempts = (outcomeOf, options?) =>
    Effect.gen(function* () {
      const times = []
      const attempt = Effect.flatMap(Clock.currentTimeMillis, (now) => outcomeOf(times.push(now)))
      const fiber = yield* fork(Effect.exit(attempt.pipe(ApiError.retry(options))))
      yield* TestClock.adjust("1 hour")
      return { times, exit: yield* Fiber.join(fiber) }
    }).pipe(Effect.provide(testClock), Effect.runPromise)

  it("backs off with jitter up to the cap, then gives the last error", async () => {
    const { times, exit } = await attempts(() => new Errors.Unavailable(), {
      times: 5,
      baseDelay: "1 second",
      maxDelay: "4 seconds"
    })
    const waits = times.slice(1).map((time, index) => time - times[index])
    expect(
      waits
        .map((wait, index) => wait / Math.min(4000, 1000 * 2 ** index))
        .map((share) => share >= 0.499 && share <= 1.001)
    ).toEqual(Array(5).fill(true))
    expect(new Set(waits.slice(2)).size).toBeGreaterThan(1)
    expect(ApiError.fromCause(exit.cause).status).toBe(503)
  })

  it("waits for retryAfter", async () => {
    const { times, exit } = await attempts((n) =>
      n < 2 ? new Errors.ResourceExhausted({ retryAfter: "20 seconds" }) : Effect.succeed("ok")
    )
    expect([times, exit.value]).toEqual([[0, 20_000], "ok"])
  })

  it.each([
    ["a wait over the cap", new Errors.ResourceExhausted({ retryAfter: "31 seconds" })],
    ["an error that is not retryable", new Errors.NotFound()],
    ["a foreign failure", Effect.fail({ retryable: true })],
    ["a defect beside the error", Effect.failCause(causes.both(Cause.fail(new Errors.Unavailable()), Cause.die("d")))]
  ])("gives up at once on %s", async (_, outcome) => {
    expect((await attempts(() => outcome)).times).toEqual([0])
  })

  it("lets `while` decide", async () => {
    expect((await attempts(() => new Errors.Locked(), { while: ApiError.is("Locked") })).times).toHaveLength(4)
  })
})
