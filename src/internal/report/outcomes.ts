// An item of a batch fails inside a request that succeeds, so the layer never sees it. It is folded and logged here.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { leavesOf } from "../compat/cause.js"
import { isInterruption, type Leaf } from "../compat/leaf.js"
import { causedBy, fold, type MapForeign } from "../error/fold.js"
import { toOutcomeError } from "../error/outcome.js"
import type { Outcome } from "../error/outcomeSchema.js"
import { Unknown } from "../error/ready.js"
import { keepingNotes } from "./defectContexts.js"
import { logFolded } from "./logFailure.js"

/** Options of `ApiError.outcome`. */
export interface OutcomeOptions {
  /** Turns a failure or a defect that is not ours into one of our errors. `undefined` leaves it a 500. */
  readonly map?: MapForeign | undefined
}

const answerTo = (leaves: ReadonlyArray<Leaf>, map: MapForeign | undefined) => {
  try {
    return { error: fold(leaves, { map }), leaves }
  } catch (fault) {
    return { error: causedBy(Unknown, undefined), leaves: [...leaves, { _tag: "Die", value: fault } as const] }
  }
}

const failed = (cause: Cause.Cause<unknown>, map: MapForeign | undefined): Effect.Effect<Outcome<never>, unknown> => {
  const all = leavesOf(cause)
  if (all.every(isInterruption)) return Effect.failCause(cause)
  const { error, leaves } = answerTo(all, map)
  // The caller is told of a 4xx, so it is logged as that of a request is.
  return Effect.as(logFolded(error, leaves, "debug"), { ok: false, error: toOutcomeError(error) })
}

const outcomeOf = (effect: Effect.Effect<unknown, unknown, unknown>, options: OutcomeOptions | undefined) =>
  keepingNotes(
    Effect.matchCauseEffect(effect, {
      onSuccess: (value) => Effect.succeed({ ok: true, value }),
      onFailure: (cause) => failed(cause, options?.map)
    })
  )

export const outcome = (first?: unknown, options?: OutcomeOptions): unknown =>
  Effect.isEffect(first)
    ? outcomeOf(first, options)
    : (effect: Effect.Effect<unknown, unknown>) => outcomeOf(effect, first as OutcomeOptions | undefined)
