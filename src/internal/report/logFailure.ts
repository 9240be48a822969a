// `ApiError.logFailure`, which writes the layer's log line for work outside a request, such as a background job.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { leavesOf } from "../compat/cause.js"
import { isInterruption, type Leaf } from "../compat/leaf.js"
import { fold, significantLeaves } from "../error/fold.js"
import type { ApiError } from "../error/model.js"
import { keepingNotes } from "./defectContexts.js"
import { logLeaves } from "./log.js"

/** Logs the leaves that the fold has answered with this error. It never fails. */
export const logFolded = (
  { status, code, category }: ApiError,
  leaves: ReadonlyArray<Leaf>,
  levelOf4xx: "warning" | "debug"
): Effect.Effect<void> => {
  const log = logLeaves(
    status >= 500 ? "error" : levelOf4xx,
    `Failed with ${status} ${code}`,
    significantLeaves(leaves)
  )
  return Effect.annotateLogs(log, { status, code, category })
}

const logCause = (cause: Cause.Cause<unknown>): Effect.Effect<void> => {
  const leaves = leavesOf(cause)
  // No caller is left without an answer here, so an interruption only means that the work was stopped.
  return leaves.every(isInterruption) ? Effect.void : logFolded(fold(leaves), leaves, "warning")
}

/** `Effect.onError` runs also in a fiber that is being interrupted, so a finalizer that dies then is logged too. */
export const logFailure = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  keepingNotes(Effect.onError(effect, logCause))
