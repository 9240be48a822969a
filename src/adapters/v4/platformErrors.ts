import { hasProperty, isTagged } from "effect/Predicate"
import * as Errors from "../../errors/ready.js"
import type { Leaf } from "../leaf.js"
import type { ApiError } from "../../errors/model.js"
import {
  badUpload,
  bodyTooLarge,
  invalidJson,
  isRejection,
  routeNotFound,
  unreadableBody
} from "../../errors/rejection.js"

// Known by their ids, so that the algebra and a client's bundle do not import the platform's server.
const serverReason = (u: unknown): unknown =>
  hasProperty(u, "~effect/http/HttpServerError") && hasProperty(u, "reason") ? u.reason : undefined

export const isHttpClientError = (u: unknown): boolean => hasProperty(u, "~effect/http/HttpClientError")

export const isRouteNotFound = (u: unknown): boolean => isTagged(serverReason(u), "RouteNotFound")

/**
 * One of Effect's own Problem errors that the endpoint does not declare. A handler's type lets one out only through
 * `orDie`, and that is how a derived client's errors leave. The platform would answer with the upstream's status.
 */
export const answerToStrayProblem = (u: unknown): ApiError | undefined =>
  hasProperty(u, "~effect/http/HttpServerRespondable") &&
  hasProperty(u, "type") &&
  hasProperty(u, "title") &&
  hasProperty(u, "status")
    ? new Errors.BadGateway({ cause: u })
    : undefined

const answerToParseError = (error: object): ApiError => {
  const cause = hasProperty(error, "cause") ? error.cause : undefined
  if (isRejection(cause)) return cause.error
  if (hasProperty(error, "reason") && error.reason === "BodyTooLarge") return bodyTooLarge()
  return cause instanceof SyntaxError ? invalidJson() : unreadableBody()
}

/** The answer to an error that the platform raises about a request. */
export const answerToPlatformError = ({ _tag, value: u }: Leaf): ApiError | undefined => {
  const reason = serverReason(u)
  if (isRouteNotFound(u)) return routeNotFound()
  if (isTagged(reason, "RequestParseError")) return answerToParseError(reason)
  if (isTagged(u, "HttpApiPayloadTooLarge")) return bodyTooLarge()
  if (isTagged(u, "MultipartError") && hasProperty(u, "reason") && hasProperty(u.reason, "_tag"))
    return badUpload(String(u.reason._tag))
  return _tag === "Die" ? answerToStrayProblem(u) : undefined
}
