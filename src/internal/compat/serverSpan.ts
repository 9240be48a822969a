import * as Option from "effect/Option"
import type * as Tracer from "effect/Tracer"

/**
 * The span that `HttpMiddleware.tracer` has opened for the request. Other middleware may have opened spans below it.
 */
export const enclosingServerSpan = (span: Tracer.AnySpan | undefined): Tracer.Span | undefined => {
  if (span?._tag !== "Span") return undefined
  return span.kind === "server" ? span : enclosingServerSpan(Option.getOrUndefined(span.parent))
}
