// HttpServer's and HttpClient's errors are known by their ids, so that a client's bundle does not import the server.
import { hasProperty, isTagged } from "effect/Predicate"
import { badUpload, failedRead, noRoute, type Refusal, tooLarge } from "./refusal.js"

const ServerErrorId = "~effect/http/HttpServerError"

export const isHttpClientError = (u: unknown): boolean => hasProperty(u, "~effect/http/HttpClientError")

const brokenSockets = ["SocketOpenError", "SocketReadError", "SocketWriteError", "SocketCloseError"]

/** Whether an HTTP or RPC call has failed because its connection could not be made, or broke before the response. */
export const gotNoResponse = (u: unknown): boolean => {
  if (!hasProperty(u, "reason")) return false
  const { reason } = u
  if (!isTagged(u, "RpcClientError")) return isHttpClientError(u) && isTagged(reason, "TransportError")
  return hasProperty(reason, "kind") && isTagged(reason, "HttpError")
    ? reason.kind === "TransportError"
    : brokenSockets.some((tag) => isTagged(reason, tag))
}

/** Whether HttpApiBuilder made this error of a SchemaError, which may be the request's or the response's. */
export const isSchemaFailure = (u: unknown): boolean => isTagged(u, "HttpApiSchemaError")

/** One of the errors that HttpServer raises itself, and would answer with an empty body. */
export const isServerError = (u: unknown): boolean =>
  hasProperty(u, ServerErrorId) ||
  isSchemaFailure(u) ||
  isTagged(u, "MultipartError") ||
  isTagged(u, "HttpApiPayloadTooLarge")

/** What an error of HttpServer or Multipart says of the request by itself. */
export const refusalOf = (u: unknown): Refusal | undefined => {
  if (isTagged(u, "HttpApiPayloadTooLarge"))
    return tooLarge(hasProperty(u, "limit") && u.limit === "maxElementBytes" ? "A line" : undefined)
  if (!isServerError(u) || !hasProperty(u, "reason") || !hasProperty(u.reason, "_tag")) return undefined
  const { reason } = u
  if (isTagged(u, "MultipartError")) return badUpload(String(reason._tag))
  if (reason._tag === "RouteNotFound") return noRoute
  if (reason._tag !== "RequestParseError") return undefined
  if (hasProperty(reason, "reason") && reason.reason === "BodyTooLarge") return tooLarge()
  return failedRead(hasProperty(reason, "cause") ? reason.cause : undefined)
}
