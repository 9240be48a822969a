// Reports a failed call, and puts what went wrong on the span that RpcServer has opened for it.
import type * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import type { AnySpan, Span } from "effect/Tracer"
import { causeOf } from "../compat/cause.js"
import { runDetached, withFiber } from "../compat/fiber.js"
import type { Leaf } from "../compat/leaf.js"
import { type ApiError, isApiError } from "../error/model.js"
import * as Errors from "../error/ready.js"
import { callOnError } from "../report/hooks.js"
import { redactLeaves } from "../report/redact.js"
import { report } from "../report/report.js"
import type { Folded } from "../server/channels/foldForChannel.js"
import type { Failure, LayerOptions } from "./options.js"

export interface CallFacts extends Omit<Failure, "cause"> {
  readonly span: Span | undefined
  /** Whether the call failed at its payload, so that no handler has run. */
  readonly hasBadPayload: boolean
}

export type ReportCall = (facts: CallFacts, cause: Cause.Cause<unknown>, folded: Folded) => Effect.Effect<void>

/**
 * The span that RpcServer has opened for a call, whose name ends with the call's tag. It is `span` or a parent of it,
 * since the option `onRequest` of RpcServer may open more. The search ends at `outer`, the span in which the call was
 * received, so a call that is not traced has none.
 */
export const spanOfCall = (tag: string, span: AnySpan | undefined, outer: AnySpan | undefined): Span | undefined => {
  if (span?._tag !== "Span" || span === outer) return undefined
  return span.name.endsWith(tag) ? span : spanOfCall(tag, Option.getOrUndefined(span.parent), outer)
}

/**
 * Ends a span with the real Cause. RpcServer would end it with our answer, or on Effect 3 as a success, but it leaves a
 * span that has ended alone.
 */
const endWithCause = (span: Span, cause: Cause.Cause<unknown>): Effect.Effect<void> =>
  Effect.map(Clock.currentTimeNanos, (now) => {
    // `Effect.withTracerTiming(false)` gives every span the time 0.
    if (span.status._tag === "Started") span.end(span.status.startTime && now, Exit.failCause(cause))
  })

/** Whether the Cause says more than the expected error that the caller gets. */
const isUnexpected = (cause: Cause.Cause<unknown>, { error, leaves, theirs }: Folded): boolean =>
  error.status >= 500 || (theirs !== cause && leaves.some(({ value }) => !isApiError(value)))

/** A check's own message may quote the payload, so the log has only the field and the code of each detail. */
const withoutReasons = ({ details }: ApiError): Leaf => ({
  _tag: "Fail",
  value: new Errors.InvalidArgument({ details: details.map(({ domain, field, code }) => ({ domain, field, code })) })
})

/** Counts, traces and logs a failed call, and calls `onError`. */
export const reportCall =
  ({ onError, logLevel }: LayerOptions): ReportCall =>
  ({ route, headers, requestId, span, hasBadPayload }, cause, folded) =>
    Effect.gen(function* () {
      const { error } = folded
      const leaves = hasBadPayload && error.kind === "InvalidArgument" ? [withoutReasons(error)] : folded.leaves
      const origin = () => ({ method: "RPC", route, requestId })
      const hook = onError && (() => onError(error, { cause, route, headers, requestId }))
      // The span of a handler that gave a Deferred has ended by now.
      const open = span?.status._tag === "Started" ? span : undefined
      const fiber = yield* withFiber(Effect.succeed)
      yield* report(fiber, { span: open, error, leaves, origin, logLevel, onError: hasBadPayload ? undefined : hook })
      // RpcServer receives no further call until it has answered a bad payload, so that answer does not wait for the hook.
      if (hasBadPayload && hook) runDetached(fiber, callOnError(fiber, hook))
      if (open && isUnexpected(cause, folded)) yield* endWithCause(open, causeOf(redactLeaves(leaves)))
    })
