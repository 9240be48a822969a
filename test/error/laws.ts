// The laws of the algebra, each as generated inputs and an effect that asserts it. It imports only what a user can, so
// that test/package runs it too, under the @effect/vitest of Effect 4, which does not install in this checkout.
import { Cause, Duration, Effect, Exit, Schema } from "effect"
import { ApiError, Errors, Format, Wire } from "effect-errdetail"
import { arbitraryDetail, arbitraryError } from "effect-errdetail/testing"
import fc from "fast-check"
import { expect } from "vitest"

const { at, combine, validate, wrap } = ApiError

export const seeded = { seed: 1, numRuns: 100 }

class Taken extends ApiError.define()("Taken", { kind: "AlreadyExists", fields: { email: Schema.String } }) {}

// Weighted to a few statuses, so that ties are common.
const error = fc.oneof(arbitraryError(), arbitraryError(Taken, Errors.Conflict, Errors.Required, Errors.OutOfRange))
const bareOrNot = fc.oneof(
  error,
  error.map((each) => ApiError.update(each, { details: [] }))
)
const errors = fc.array(bareOrNot, { minLength: 1, maxLength: 6 })
const step = fc.oneof(fc.nat(99), fc.string(), fc.constantFrom("items", "a.b", "0", "[", "é"))
const path = fc.array(step, { maxLength: 3 })
const kind = fc.constantFrom(...Object.keys(Errors))

const combineAll = (all) => all.reduce((a, b) => combine(a, b))
const publicOf = (each) => ({ ...each, class: each.constructor })
const failureOf = (effect) => Effect.map(Effect.flip(effect), publicOf)

/** Checks in arrays and records of any depth. A leaf is the class that it fails with, or nothing if it passes. */
const { checks } = fc.letrec((tie) => ({
  checks: fc.array(tie("check"), { minLength: 1, maxLength: 4 }),
  check: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom("", "Required", "OutOfRange", "Required", "Conflict"),
    tie("checks"),
    fc.dictionary(fc.constantFrom("a", "b", "c"), tie("check"))
  )
}))

const childrenOf = (tree, field) =>
  Object.entries(tree).map(([key, child]) => [key, child, Array.isArray(tree) ? `${field}[${key}]` : `${field}.${key}`])

/** Each check that fails has its place as its message. */
const validated = (tree, options, field = "") => {
  if (typeof tree === "string") return tree === "" ? Effect.void : Effect.fail(new Errors[tree](`at ${field}`))
  const entries = childrenOf(tree, field).map(([key, child, place]) => [key, validated(child, options, place)])
  return validate(Array.isArray(tree) ? entries.map(([, check]) => check) : Object.fromEntries(entries), options)
}

const failedIn = (tree, field = "") =>
  typeof tree === "string"
    ? [{ Class: Errors[tree], field }].filter(({ Class }) => Class)
    : childrenOf(tree, field).flatMap(([, child, place]) => failedIn(child, place))

const secret = "s3cr3t-marker"

const upstream = fc
  .tuple(fc.constantFrom(400, 404, 409, 503), fc.constantFrom([], [{ field: secret, reason: secret }]))
  .map(([status, details]) => {
    const body = JSON.stringify({ error: { status, code: "TAKEN", message: secret, details, data: { email: secret } } })
    return Wire.decode({ status, headers: {}, body }, { errors: [Taken] })
  })

const foreign = fc.constantFrom(secret, new Error(secret), {
  _tag: "Foreign",
  status: 400,
  message: secret,
  details: [{ reason: secret }]
})

const withPrivateCause = fc
  .tuple(
    fc.constantFrom(Errors.Required, Errors.NotFound, Errors.Conflict, Errors.Internal),
    fc.oneof(foreign, upstream)
  )
  .map(([Class, cause]) => new Class({ cause }))

const failure = fc.oneof(foreign, upstream, withPrivateCause)

/** Any composition of effects that hold the marker in every private place. */
const { composed } = fc.letrec((tie) => {
  const around = (arbitrary, f) => fc.tuple(tie("composed"), arbitrary).map(([effect, each]) => f(effect, each))
  return {
    composed: fc.oneof(
      { maxDepth: 5 },
      failure.map((each) => Effect.fail(each)),
      failure.map((each) => Effect.die(each)),
      around(path, at),
      around(fc.constant(secret), ApiError.withContext),
      around(failure, (effect, other) =>
        Effect.mapError(effect, (each) => combine(wrap(each, secret), wrap(other, secret)))
      ),
      around(kind, (effect, each) =>
        ApiError.catchKind(effect, each, (caught) => Effect.fail(new Errors.Required(caught)))
      ),
      around(fc.constantFrom("Foreign", "Taken", "Unknown", "orElse"), (effect, tag) =>
        ApiError.mapTags(effect, { [tag]: Errors.Required, NotFound: (each) => new Errors.Conflict(each) })
      ),
      fc
        .tuple(fc.array(tie("composed"), { minLength: 1, maxLength: 3 }), fc.boolean())
        .map(([effects, paths]) => validate(effects, { paths }))
    )
  }
})

const law = (name, arbitraries, holds) => ({ name, arbitraries, holds: (values) => Effect.gen(() => holds(...values)) })

const pureLaw = (name, arbitraries, holds) => ({
  name,
  arbitraries,
  holds: (values) => Effect.sync(() => void holds(...values))
})

export const laws = [
  pureLaw("combine is associative", [bareOrNot, bareOrNot, bareOrNot], (a, b, c) =>
    expect(publicOf(combine(combine(a, b), c))).toEqual(publicOf(combine(a, combine(b, c))))
  ),

  pureLaw(
    "the status does not depend on order",
    [errors.chain((all) => fc.tuple(fc.constant(all), fc.shuffledSubarray(all, { minLength: all.length })))],
    ([all, shuffled]) => expect(combineAll(shuffled).status).toBe(combineAll(all).status)
  ),

  pureLaw("equal statuses lose no detail and no wait, and others add none", [errors], (all) => {
    const combined = combineAll(all)
    const tied = all.filter(({ status }) => status === combined.status)
    const waitOf = ({ retryAfter }) => (retryAfter === undefined ? -1 : Duration.toMillis(retryAfter))
    expect([combined._tag, combined.details, waitOf(combined)]).toEqual([
      tied[0]._tag,
      tied.flatMap(({ details }) => details),
      Math.max(...tied.map(waitOf))
    ])
  }),

  pureLaw(
    "wrap keeps the class and the order of details",
    [error, fc.array(fc.tuple(fc.string(), fc.array(arbitraryDetail())))],
    (first, wraps) =>
      expect(publicOf(wraps.reduce((inner, [context, details]) => wrap(inner, context, details), first))).toEqual({
        ...publicOf(first),
        details: [...first.details, ...wraps.flatMap(([, details]) => details)]
      })
  ),

  law("at(a) around at(b) is at([a, b])", [bareOrNot, path, path], function* (each, a, b) {
    const failing = Effect.fail(each)
    expect(yield* failureOf(failing.pipe(at(b), at(a)))).toEqual(yield* failureOf(at(failing, [...a, ...b])))
  }),

  law(
    "at changes only the details of a 4xx, and not the error that it is given",
    [bareOrNot, step],
    function* (each, key) {
      const before = structuredClone(each.details)
      const placed = yield* failureOf(at(Effect.fail(each), key))
      expect([{ ...placed, details: before }, each.details]).toEqual([publicOf(each), before])
      if (each.status >= 500) expect(placed.details).toEqual(before)
      else expect(placed.details.filter(({ field }) => field)).toHaveLength(before.length || 1)
    }
  ),

  law("validate with paths is validate of each check at its index", [errors], function* (all) {
    const failing = all.map((each) => Effect.fail(each))
    expect(yield* failureOf(validate(failing, { paths: true }))).toEqual(
      yield* failureOf(validate(failing.map((check, index) => at(check, index))))
    )
  }),

  law(
    "validate names every check that failed with its status, whatever the nesting",
    [checks, fc.boolean()],
    function* (tree, paths) {
      const failed = failedIn(tree)
      const exit = yield* Effect.exit(validated(tree, { paths }))
      expect(Exit.isSuccess(exit)).toBe(failed.length === 0)
      if (Exit.isSuccess(exit)) return
      const status = Math.max(...failed.map(({ Class }) => Class.status))
      const named = failed
        .filter(({ Class }) => Class.status === status)
        .map(({ Class, field }) => ({ code: Class.code, reason: `at ${field}`, ...(paths && { field }) }))
      expect(Cause.squash(exit.cause)).toMatchObject({ status, message: named[0].reason })
      expect(Cause.squash(exit.cause).details).toEqual(named.length > 1 || paths ? named : [])
    }
  ),

  law("catchKind takes just what `is` finds", [error, kind], function* (each, name) {
    const exit = yield* Effect.exit(ApiError.catchKind(Effect.fail(each), name, () => Effect.void))
    expect(Exit.isSuccess(exit)).toBe(ApiError.is(each, name))
  }),

  law("an outcome says what a response would", [composed], function* (effect) {
    const { cause } = yield* Effect.exit(effect)
    const { body } = Wire.encode(ApiError.fromCause(cause), { format: Format.errdetail({ message: true }) })
    const { title: _, ...sent } = JSON.parse(body).error
    expect(yield* ApiError.outcome(effect)).toEqual({ ok: false, error: { details: [], ...sent } })
  }),

  law("no combinator makes a private text public", [composed, fc.boolean()], function* (effect, maps) {
    const map = (cause) => (maps ? new Errors.Required({ cause }) : undefined)
    const { cause } = yield* Effect.exit(effect)
    const response = Wire.encode(ApiError.fromCause(cause, { map }), { format: Format.tagged() })
    expect(JSON.stringify([response, yield* ApiError.outcome(effect, { map })])).not.toContain(secret)
  })
]

/** Checks a law with fast-check's own runner, and keeps the 5xx of its outcomes out of the log. */
export const check = ({ arbitraries, holds }, quiet) =>
  fc.assert(
    fc.asyncProperty(fc.tuple(...arbitraries), (values) => Effect.runPromise(Effect.provide(holds(values), quiet))),
    seeded
  )
