import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Span } from "effect/Tracer"
import { causeOf } from "../compat/cause.js"
import { withFiber } from "../compat/fiber.js"
import { isApiError } from "../error/model.js"
import { redactLeaves } from "../report/redact.js"
import { report } from "../report/report.js"
import type { Folded } from "../server/channels/foldForChannel.js"
import type { Failure, LayerOptions } from "./options.js"
import { endWithCause } from "./span.js"

export interface CallFacts extends Omit<Failure, "cause"> {
  readonly span: Span | undefined
}

export type ReportCall = (facts: CallFacts, cause: Cause.Cause<unknown>, folded: Folded) => Effect.Effect<void>

/** Whether the Cause says more than the expected error that the caller gets. */
const isUnexpected = (cause: Cause.Cause<unknown>, { error, leaves, theirs }: Folded): boolean =>
  error.status >= 500 || (theirs !== cause && leaves.some(({ value }) => !isApiError(value)))

/** Counts, traces and logs a failed call, and calls `onError`. */
export const reportCall =
  (onError: LayerOptions["onError"]): ReportCall =>
  ({ route, headers, requestId, span }, cause, folded) =>
    Effect.gen(function* () {
      const { error, leaves } = folded
      const origin = () => ({ method: "RPC", route, requestId })
      const hook = onError && (() => onError(error, { cause, route, headers, requestId }))
      // The span of a handler that gave a Deferred has ended by now.
      const open = span?.status._tag === "Started" ? span : undefined
      yield* withFiber((fiber) => report(fiber, { span: open, error, leaves, origin, onError: hook }))
      if (open && isUnexpected(cause, folded)) yield* endWithCause(open, causeOf(redactLeaves(leaves)))
    })
