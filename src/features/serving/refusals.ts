// Completes what the platform's errors say of a request with what only the request and its endpoint can tell.
import { isSchemaFailure, refusalOf } from "#adapter/platformErrors.js"
import { requestIn } from "#adapter/request.js"
import { type Refusal, wrongMethod } from "#core/refusal.js"
import * as Effect from "effect/Effect"
import type { Leaf } from "../../adapters/leaf.js"
import { wrongPacking } from "../requests/bodyType.js"
import { explain, type RefusedRequest } from "../requests/explain.js"
import { fromRefusedPart } from "../requests/part.js"
import { type Exchange, matchOf, otherMethods, serviceOf } from "./exchange.js"

const explainParts = (exchange: Exchange, refused: Pick<RefusedRequest, "parts" | "context" | "bodyTypes">) => {
  const { limits, options } = serviceOf(exchange)
  return explain({
    ...refused,
    limits,
    validation: { echoValues: options.echoValues, constraints: options.constraints }
  })
}

export const explainRefusal = (exchange: Exchange, { value }: Leaf): Effect.Effect<Refusal | undefined> => {
  const refusal = refusalOf(value)
  if (refusal?._tag === "NoRoute") return Effect.succeed(otherMethods(exchange).length > 0 ? wrongMethod : refusal)
  if (refusal?._tag === "TooLarge" || (refusal === undefined && !isSchemaFailure(value))) return Effect.succeed(refusal)

  const { decodingContext: context, refusedParts, lastPart } = exchange
  const endpoint = context && (exchange.endpoint ?? matchOf(exchange, requestIn(context))?.handler.endpoint)
  if (context === undefined || endpoint === undefined)
    return Effect.succeed(refusal && (wrongPacking(exchange.request, [], undefined) ?? refusal))
  const { parts, bodyTypes } = endpoint
  // Without refused parts, the schema that failed was the handler's own or the response's.
  if (refusal === undefined)
    return refusedParts
      ? explainParts(exchange, { parts: refusedParts, context, bodyTypes })
      : Effect.succeed(undefined)

  const body = parts.find(({ domain }) => domain === "request.body")
  if (body === undefined) return Effect.succeed(refusal)
  // A raw handler reads the body after the platform has decoded the other parts.
  const undecoded = parts.filter((part, index) => part === body || index > parts.indexOf(lastPart ?? body))
  return explainParts(exchange, {
    parts: fromRefusedPart(undecoded, body, () => Effect.fail(value)),
    context,
    bodyTypes
  })
}
