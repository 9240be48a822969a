// HttpServer's and HttpClient's errors are known by their registered ids, so that a client's bundle does not import the
// server.
import { hasProperty, isTagged } from "effect/Predicate"
import { badUpload, failedRead, noRoute, type Refusal, tooLarge } from "./refusal.js"

const ClientErrorId = Symbol.for("@effect/platform/HttpClientError")
const ServerErrorId = Symbol.for("@effect/platform/HttpServerError")
const MultipartErrorId = Symbol.for("@effect/platform/Multipart/MultipartError")

export const isHttpClientError = (u: unknown): boolean => hasProperty(u, ClientErrorId)

/** Whether an HTTP or RPC call has failed because its connection could not be made, or broke before the response. */
export const gotNoResponse = (u: unknown): boolean =>
  isTagged(u, "RpcClientError")
    ? hasProperty(u, "cause") && (isTagged(u.cause, "SocketError") || gotNoResponse(u.cause))
    : isHttpClientError(u) && hasProperty(u, "reason") && u.reason === "Transport"

/** One of the errors that HttpServer raises itself, and would answer with an empty body. */
export const isServerError = (u: unknown): boolean => hasProperty(u, ServerErrorId) || hasProperty(u, MultipartErrorId)

/** NodeHttpServer's words for a body over `MaxBodySize`. */
export const overLimitMessage = "maxBytes exceeded"

/** What an error of HttpServer or Multipart says of the request by itself. */
export const refusalOf = (u: unknown): Refusal | undefined => {
  if (!isServerError(u)) return undefined
  if (isTagged(u, "RouteNotFound")) return noRoute
  if (!hasProperty(u, "reason")) return undefined
  if (hasProperty(u, MultipartErrorId)) return badUpload(String(u.reason))
  if (!isTagged(u, "RequestError") || u.reason !== "Decode") return undefined
  const cause = hasProperty(u, "cause") ? u.cause : undefined
  return cause instanceof Error && cause.message === overLimitMessage ? tooLarge() : failedRead(cause)
}

/**
 * Whether HttpApiBuilder made this error of a ParseError, which may be the request's, the handler's or the response's.
 * One that a service wrote by hand does not repeat its first issue in its message.
 */
export const isSchemaFailure = (u: unknown): boolean =>
  isTagged(u, "HttpApiDecodeError") &&
  hasProperty(u, "issues") &&
  Array.isArray(u.issues) &&
  hasProperty(u, "message") &&
  u.issues.length > 0 &&
  String(u.message).includes(u.issues[0]?.message)
