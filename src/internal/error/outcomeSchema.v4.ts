import * as Schema from "effect/Schema"
import { once } from "../wire/cached.js"
import { descriptions, type OutcomeError } from "./outcome.js"

// This schema is made on first use, so that a bundle without `Outcome` leaves it out.
const failed = /* @__PURE__ */ once(() => {
  const text = Schema.optionalKey(Schema.String)
  const object = Schema.Record(Schema.String, Schema.Unknown)
  // `DetailSchema` takes `undefined`, for which the document would let each member be null.
  const detail = Schema.Struct({
    domain: text,
    code: text,
    description: text,
    field: text,
    reason: text,
    meta: Schema.optionalKey(object)
  }).annotate({ identifier: "OutcomeDetail" })
  const error = Schema.Struct({
    status: Schema.Int.check(Schema.isBetween({ minimum: 400, maximum: 599 })).annotate({
      description: descriptions.status
    }),
    code: Schema.String.annotate({ description: descriptions.code }),
    message: Schema.String.annotate({ description: descriptions.message }),
    details: Schema.Array(detail),
    data: Schema.optionalKey(object.annotate({ description: descriptions.data }))
  }).annotate({ identifier: "OutcomeError", description: descriptions.error })
  return Schema.Struct({ ok: Schema.Literal(false), error }).annotate({ description: descriptions.failed })
})

/** The result of one item of a batch: its value, or what its caller may learn of its failure. */
export type Outcome<A> = { readonly ok: true; readonly value: A } | { readonly ok: false; readonly error: OutcomeError }

/**
 * The Schema of what `ApiError.outcome` gives, for the success of a batch endpoint.
 *
 * @example
 * const Results = Schema.Array(ApiError.Outcome(Order))
 */
export const Outcome = <A, I, RD, RE>(
  value: Schema.Codec<A, I, RD, RE>
): Schema.Codec<Outcome<A>, Outcome<I>, RD, RE> =>
  Schema.Union([
    Schema.Struct({ ok: Schema.Literal(true), value }).annotate({ description: descriptions.succeeded }),
    failed()
  ])
