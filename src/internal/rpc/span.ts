// The span that RpcServer opens for a call.
import type * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import type { AnySpan, Span } from "effect/Tracer"

/**
 * Looks outwards from `span`, which may be one that the server's `onRequest` has opened, for a name that ends with the
 * tag. Where tracing is off for the call there is none: `outer`, the span of the HTTP request or of a test, is not the
 * call's.
 */
export const spanOfCall = (tag: string, span: AnySpan | undefined, outer: AnySpan | undefined): Span | undefined => {
  if (span?._tag !== "Span" || span === outer) return undefined
  return span.name.endsWith(tag) ? span : spanOfCall(tag, Option.getOrUndefined(span.parent), outer)
}

/** RpcServer would end the span with the answer, or on Effect 3 as a success. It leaves a span that has ended alone. */
export const endWithCause = (span: Span, cause: Cause.Cause<unknown>): Effect.Effect<void> =>
  Effect.map(Clock.currentTimeNanos, (now) => {
    // `Effect.withTracerTiming(false)` gives every span the time 0.
    if (span.status._tag === "Started") span.end(span.status.startTime && now, Exit.failCause(cause))
  })
