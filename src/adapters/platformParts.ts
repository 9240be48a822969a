// What both bindings do with the platform's values, and can do in the same words.
import * as Option from "effect/Option"
import { hasProperty } from "effect/Predicate"
import type * as Tracer from "effect/Tracer"

/** Middleware outside ours may have opened spans of its own. */
export const enclosingServerSpan = (span: Tracer.AnySpan | undefined): Tracer.Span | undefined => {
  if (span?._tag !== "Span") return undefined
  return span.kind === "server" ? span : enclosingServerSpan(Option.getOrUndefined(span.parent))
}

export const varyWithAccept = (vary: string | undefined): string => {
  if (vary === undefined) return "Accept"
  return /(^|,)\s*(accept|\*)\s*(,|$)/i.test(vary) ? vary : `${vary}, Accept`
}

/** A Node stream as a body is piped outside Effect, so its failure shows only as an event. */
export const onNodeStreamError = (body: unknown, listener: (error: unknown) => void): void => {
  if (!hasProperty(body, "once") || typeof body.once !== "function") return
  body.once("error", (error: unknown) => {
    const clientLeft =
      hasProperty(error, "code") && (error.code === "ERR_STREAM_PREMATURE_CLOSE" || error.code === "ABORT_ERR")
    if (!clientLeft) listener(error)
  })
}

type Reader = "text" | "json" | "arrayBuffer" | "multipart"

/** Replaces a way to read one request's body. The platform has no hook between the bytes and the schema. */
export const replaceReader = <A>(request: object, name: Reader, value: A): void => {
  Object.defineProperty(request, name, { value, configurable: true })
}

export const platformReader = <A>(request: object, name: Reader): A =>
  Reflect.get(Object.getPrototypeOf(request), name, request)

/** For a response that was just made with a content type, whose headers are its own. The platform would copy ours twice. */
export const withOwnHeaders = <Response extends { readonly headers: object }>(
  response: Response,
  headers: object
): Response => {
  Object.assign(response.headers, headers)
  return response
}
