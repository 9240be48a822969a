// Completes what HttpApiBuilder's and the router's errors say of a request with what only the request and its endpoint
// can tell.
import * as Effect from "effect/Effect"
import type { Leaf } from "../../compat/leaf.js"
import { isSchemaFailure, refusalOf } from "../../compat/platformErrors.js"
import { type Refusal, wrongMethod } from "../../compat/refusal.js"
import { requestIn } from "../../compat/request.js"
import { wrongPacking } from "../../request/bodyType.js"
import { explain, type RefusedRequest } from "../../request/explain.js"
import type { RequestPart } from "../../request/part.js"
import { type Exchange, matchOf, otherMethods, configOf } from "./exchange.js"

const explainParts = (
  exchange: Exchange,
  { parts, context, bodyTypes }: Pick<RefusedRequest, "parts" | "context" | "bodyTypes">
) => {
  const { limits, options } = configOf(exchange)
  return explain({ parts, context, bodyTypes, limits, validation: options })
}

export const explainRefusal = (exchange: Exchange, { _tag, value }: Leaf): Effect.Effect<Refusal | undefined> => {
  const refusal = refusalOf(value)
  if (refusal?._tag === "NoRoute") {
    // Routes that have what the router lacks are wrong about this path, as under a prefix that they do not know of.
    const isWrongMethod = matchOf(exchange) === undefined && otherMethods(exchange).length > 0
    return Effect.succeed(isWrongMethod ? wrongMethod : refusal)
  }
  if (refusal?._tag === "TooLarge" || (refusal === undefined && !isSchemaFailure(value))) return Effect.succeed(refusal)

  const { context, refusedParts } = exchange.decoding ?? {}
  const routeOf = (context: RefusedRequest["context"]) => matchOf(exchange, requestIn(context))?.handler
  const bodyTypes = (exchange.reached?.endpoint ?? (context && routeOf(context)?.endpoint))?.bodyTypes ?? []
  // Without refused parts, the schema that failed was the handler's own or the response's.
  if (refusal === undefined)
    return context && refusedParts
      ? explainParts(exchange, { parts: refusedParts, context, bodyTypes })
      : Effect.succeed(undefined)
  if (context === undefined || bodyTypes.length === 0)
    return Effect.succeed(wrongPacking(exchange.request, [], undefined) ?? refusal)

  const parts = routeOf(context)?.parts ?? []
  // HttpApiBuilder dies of a body that it cannot read. A failure is a raw handler's, which runs after all decoding.
  const unreached = _tag === "Die" ? parts.slice(parts.findIndex(({ domain }) => domain === "request.body") + 1) : []
  const body: RequestPart = { domain: "request.body", inspect: () => Effect.fail(value) }
  return explainParts(exchange, { parts: [body, ...unreached], context, bodyTypes })
}
