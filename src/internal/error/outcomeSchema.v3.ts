import * as Schema from "effect/Schema"
import { once } from "../wire/cached.js"
import { descriptions, type OutcomeError } from "./outcome.js"
import { DetailSchema } from "./schema.js"

// This schema is made on first use, so that a bundle without `Outcome` leaves it out.
const failed = /* @__PURE__ */ once(() => {
  const error = Schema.Struct({
    status: Schema.Number.pipe(
      Schema.int(),
      Schema.between(400, 599, { title: "status", description: descriptions.status })
    ),
    code: Schema.String.annotations({ description: descriptions.code }),
    message: Schema.String.annotations({ description: descriptions.message }),
    details: Schema.Array(DetailSchema.annotations({ identifier: "OutcomeDetail" })),
    data: Schema.optionalWith(
      // As for a detail's `meta`, the annotation keeps an `$id` out of the document.
      Schema.Record({ key: Schema.String, value: Schema.Unknown }).annotations({
        jsonSchema: { type: "object", description: descriptions.data }
      }),
      { exact: true }
    )
  }).annotations({ identifier: "OutcomeError", description: descriptions.error })
  return Schema.Struct({ ok: Schema.Literal(false), error }).annotations({ description: descriptions.failed })
})

/** The result of one item of a batch: its value, or what its caller may learn of its failure. */
export type Outcome<A> = { readonly ok: true; readonly value: A } | { readonly ok: false; readonly error: OutcomeError }

/**
 * The Schema of what `ApiError.outcome` gives, for the success of a batch endpoint.
 *
 * @example
 * const Results = Schema.Array(ApiError.Outcome(Order))
 */
export const Outcome = <A, I, R>(value: Schema.Schema<A, I, R>): Schema.Schema<Outcome<A>, Outcome<I>, R> =>
  Schema.Union(
    Schema.Struct({ ok: Schema.Literal(true), value }).annotations({ description: descriptions.succeeded }),
    failed()
  )
