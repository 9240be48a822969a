// A refusal is the reason why a request was not let through to its handler. The errors of HttpApiBuilder and HttpRouter
// give only some of it, such as the first bad field, and this finds the rest from the request and its endpoint.
//
// A bound endpoint calls `noteRefusal` as soon as one of its schemas has refused the request, so the checks of the
// search see the transaction, the tenant and the timeout that the service's middleware has set up. The fold, which
// comes after all middleware has ended, finds the result with `explainRefusal`. Effect 3 has no such early hook for a
// body that cannot be read or for a handler from the unbound API, so there the fold searches, and runs no effect.
import * as Effect from "effect/Effect"
import { contextOf, withFiber } from "../../compat/fiber.js"
import type { Leaf } from "../../compat/leaf.js"
import { isSchemaFailure, refusalOf } from "../../compat/platformErrors.js"
import { type Refusal, wrongMethod } from "../../compat/refusal.js"
import { requestIn } from "../../compat/request.js"
import { wrongPacking } from "../../request/bodyType.js"
import { explain, type RefusedRequest } from "../../request/explain.js"
import type { RequestPart, RoutedRequest } from "../../request/part.js"
import { makeBudget } from "../../validation/budget.js"
import { configOf, type Exchange, matchOf, noteDecoding, otherMethods } from "./exchange.js"

interface Refused extends Pick<RefusedRequest, "parts" | "routed" | "bodyTypes"> {
  readonly runsEffects: boolean
}

/** Runs the search. If the search itself fails, the request is still answered as a bad one, without details. */
const explainParts = (exchange: Exchange, { parts, routed, bodyTypes, runsEffects }: Refused) => {
  const { limits, options } = configOf(exchange)
  const budget = makeBudget(limits, { runsEffects })
  return Effect.matchCause(explain({ parts, routed, bodyTypes, budget, validation: options }), {
    onSuccess: (refusal) => refusal,
    onFailure: (): Refusal => ({ _tag: "BadFields", details: [] })
  })
}

/** Searches the request on this fiber, and keeps the result for the fold. */
export const noteRefusal = (exchange: Exchange, refused: Refused): Effect.Effect<void> =>
  Effect.map(explainParts(exchange, refused), (refusal) =>
    noteDecoding(exchange, { routed: refused.routed, bodyDepth: exchange.decoding?.bodyDepth, refusal })
  )

/**
 * Calls `f` with the request and its parameters as the endpoint has noted them, or else as our own table of routes
 * reads them.
 */
const withRouted = <A>(exchange: Exchange, f: (routed: RoutedRequest) => Effect.Effect<A>): Effect.Effect<A> => {
  if (exchange.decoding) return f(exchange.decoding.routed)
  const { params = {}, searchParams = {} } = matchOf(exchange) ?? {}
  return withFiber((fiber) => f({ request: requestIn(contextOf(fiber)), params, searchParams }))
}

/** Gives `undefined` if the schema that failed was the handler's own or the response's. */
const explainSchemaFailure = (exchange: Exchange, error: unknown): Effect.Effect<Refusal | undefined> => {
  if (exchange.decoding) return Effect.succeed(exchange.decoding.refusal)
  const { refusedParts, endpoint } = matchOf(exchange)?.handler ?? {}
  if (refusedParts === undefined) return Effect.succeed(undefined)
  return withRouted(exchange, (routed) =>
    Effect.flatMap(refusedParts(error, routed), (parts) =>
      explainParts(exchange, { parts, routed, bodyTypes: endpoint?.bodyTypes ?? [], runsEffects: false })
    )
  )
}

const explainUnreadable = (exchange: Exchange, { _tag, value }: Leaf, refusal: Refusal) => {
  const route = matchOf(exchange, exchange.decoding?.routed.request)?.handler
  const { bodyTypes = [] } = exchange.reached?.endpoint ?? route?.endpoint ?? {}
  if (bodyTypes.length === 0) return Effect.succeed(wrongPacking(exchange.request, [], undefined) ?? refusal)
  const all = route?.parts ?? []
  // HttpApiBuilder dies of a body that it cannot read, so the parts after the body are still undecoded. A failure
  // instead of a defect comes from a raw handler that read the body itself, when every part had passed.
  const unreached = _tag === "Die" ? all.slice(all.findIndex(({ domain }) => domain === "request.body") + 1) : []
  const body: RequestPart = { domain: "request.body", read: () => Effect.fail(value) }
  return withRouted(exchange, (routed) =>
    explainParts(exchange, { parts: [body, ...unreached], routed, bodyTypes, runsEffects: false })
  )
}

export const explainRefusal = (exchange: Exchange, leaf: Leaf): Effect.Effect<Refusal | undefined> => {
  const { value } = leaf
  const refusal = refusalOf(value)
  if (refusal?._tag === "NoRoute") {
    // It is a 405 if our table has the path under other methods only. If our table has this method too, while
    // HttpRouter found nothing, the table is wrong about the path, as under a prefix that we never saw, and it stays a
    // 404.
    const isWrongMethod = matchOf(exchange) === undefined && otherMethods(exchange).length > 0
    return Effect.succeed(isWrongMethod ? wrongMethod : refusal)
  }
  if (refusal === undefined) {
    const ofHandler = () => (leaf._tag === "Fail" ? configOf(exchange).refusalOfInput?.(value) : undefined)
    return isSchemaFailure(value)
      ? Effect.map(explainSchemaFailure(exchange, value), (ofRequest) => ofRequest ?? ofHandler())
      : Effect.succeed(ofHandler())
  }
  return refusal._tag === "TooLarge" ? Effect.succeed(refusal) : explainUnreadable(exchange, leaf, refusal)
}
