// Effect 4 refuses some requests with a response rather than a failure.
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import { hasProperty } from "effect/Predicate"
import { noUpgrade, type Refusal, tooLarge, wrongContentType } from "../../compat/refusal.js"
import type { HttpServerRequest } from "../../compat/request.js"
import type { HttpServerResponse } from "../../compat/response.js"
import { bodyTypeOf } from "../../request/bodyType.js"

const isUpgrade = (schema: unknown): boolean => hasProperty(schema, "protocol")

export const canRefuseByResponse = ({ payload, success }: HttpApiEndpoint.Top): boolean =>
  payload.size > 0 || [...success].some(isUpgrade)

/** Why HttpApiBuilder gave this response, unless it is a handler's or a middleware's own. */
export const refusalBehind = (
  { status, headers, body }: HttpServerResponse,
  request: HttpServerRequest,
  { payload, success }: HttpApiEndpoint.Top
): Refusal | undefined => {
  if (status === 415 && body._tag === "Uint8Array")
    return new TextDecoder().decode(body.body).startsWith("Unsupported content-type: ")
      ? wrongContentType([...payload.keys()])
      : undefined
  if (body._tag !== "Empty") return undefined
  if (status === 426 && headers["upgrade"] !== undefined && [...success].some(isUpgrade))
    return noUpgrade(headers["upgrade"])
  const stream: unknown = payload.get(bodyTypeOf(request))?.schemas[0]
  const isOverLimit =
    hasProperty(stream, "maxBytes") && Number(request.headers["content-length"]) > Number(stream.maxBytes)
  return status === 413 && isOverLimit ? tooLarge() : undefined
}
