import * as Option from "effect/Option"
import type * as Tracer from "effect/Tracer"

/** Middleware outside ours may have opened spans of its own. */
export const enclosingServerSpan = (span: Tracer.AnySpan | undefined): Tracer.Span | undefined => {
  if (span?._tag !== "Span") return undefined
  return span.kind === "server" ? span : enclosingServerSpan(Option.getOrUndefined(span.parent))
}
