import { hasProperty, isTagged } from "effect/Predicate"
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

// Known by their registered ids, so that the algebra and a client's bundle do not import the platform's server.
const ClientErrorId = Symbol.for("@effect/platform/HttpClientError")
const ServerErrorId = Symbol.for("@effect/platform/HttpServerError")
const MultipartErrorId = Symbol.for("@effect/platform/Multipart/MultipartError")

export const isHttpClientError = (u: unknown): boolean => hasProperty(u, ClientErrorId)

export const isRouteNotFound = (u: unknown): boolean => hasProperty(u, ServerErrorId) && isTagged(u, "RouteNotFound")

const answerToRequestError = (cause: unknown): ApiError => {
  if (isRejection(cause)) return cause.error
  if (cause instanceof SyntaxError) return invalidJson()
  return cause instanceof Error && cause.message === "maxBytes exceeded" ? bodyTooLarge() : unreadableBody()
}

/** The answer to an error that the platform raises about a request. */
export const answerToPlatformError = ({ value: u }: Leaf): ApiError | undefined => {
  if (isRouteNotFound(u)) return routeNotFound()
  if (!hasProperty(u, "reason")) return undefined
  if (hasProperty(u, MultipartErrorId)) return badUpload(String(u.reason))
  return hasProperty(u, ServerErrorId) && isTagged(u, "RequestError") && u.reason === "Decode"
    ? answerToRequestError(hasProperty(u, "cause") ? u.cause : undefined)
    : undefined
}
