import { describe, it } from "@effect/vitest"
import { Equal, FastCheck as fc, Schema } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { arbitraryDetail, arbitraryError } from "effect-errdetail/testing"
import { expect } from "vitest"
import { EmailTaken } from "../harness/support.js"

const { combine, wrap } = ApiError
const seeded = { fastCheck: { seed: 1, numRuns: 300 } }
// Weighted to a few statuses, so that ties are common.
const error = fc.oneof(
  arbitraryError(),
  arbitraryError(EmailTaken, Errors.Conflict, Errors.Required, Errors.OutOfRange)
)
const combineAll = (errors) => errors.reduce((a, b) => combine(a, b))

describe("the laws", () => {
  it.prop(
    "combine is associative",
    [error, error, error],
    ([a, b, c]) => {
      expect({ ...combine(combine(a, b), c) }).toEqual({ ...combine(a, combine(b, c)) })
    },
    seeded
  )

  it.prop(
    "the status does not depend on order",
    [
      fc
        .array(error, { minLength: 1 })
        .chain((all) => fc.tuple(fc.constant(all), fc.shuffledSubarray(all, { minLength: all.length })))
    ],
    ([[all, shuffled]]) => {
      expect(combineAll(shuffled).status).toBe(combineAll(all).status)
    },
    seeded
  )

  it.prop(
    "equal statuses lose no detail, and others add none",
    [fc.array(error, { minLength: 1 })],
    ([all]) => {
      const combined = combineAll(all)
      const tied = all.filter(({ status }) => status === combined.status)
      expect([combined._tag, combined.details]).toEqual([tied[0]._tag, tied.flatMap(({ details }) => details)])
    },
    seeded
  )

  it.prop(
    "wrap keeps the class and the order of details",
    [error, fc.array(fc.tuple(fc.string(), fc.array(arbitraryDetail())))],
    ([first, wraps]) => {
      const wrapped = wraps.reduce((inner, [context, details]) => wrap(inner, context, details), first)
      expect(wrapped.constructor).toBe(first.constructor)
      expect({ ...wrapped }).toEqual({
        ...first,
        details: [...first.details, ...wraps.flatMap(([, details]) => details)]
      })
    },
    seeded
  )

  const Any = Schema.parseJson(Schema.Union(EmailTaken, ...Object.values(Errors)))
  it.prop(
    "Schema encode then decode gives the same error",
    [error],
    ([original]) => {
      const decoded = Schema.decodeSync(Any)(Schema.encodeSync(Any)(original))
      expect([decoded.constructor, decoded.message, { ...decoded }]).toEqual([
        original.constructor,
        original.message,
        { ...original }
      ])
      expect(Equal.equals(decoded, Schema.decodeSync(Any)(Schema.encodeSync(Any)(decoded)))).toBe(true)
    },
    seeded
  )

  it.prop(
    "a class is an arbitrary through its Schema too",
    [EmailTaken],
    ([made]) => made instanceof EmailTaken && typeof made.email === "string",
    seeded
  )
})
