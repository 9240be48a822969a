// Handlers that were built from the API before it was bound have no marked schemas, so a bad request looks like the
// handler's own ParseError. Only going through the request again tells which it was.
import { RouteContext } from "@effect/platform/HttpRouter"
import { ParsedSearchParams } from "@effect/platform/HttpServerRequest"
import * as Context from "effect/Context"
import { contextOf, type Fiber } from "../../compat/fiber.js"
import type { RequestPart } from "../../request/part.js"
import { type Exchange, matchOf, noteDecoding } from "../failure/exchange.js"

export const noteUnboundEndpoint = (exchange: Exchange, fiber: Fiber): void => {
  const match = exchange.decoding === undefined ? matchOf(exchange) : undefined
  if (match?.handler.parts === undefined) return
  const context = contextOf(fiber).pipe(
    Context.add(RouteContext, { params: match.params } as RouteContext),
    Context.add(ParsedSearchParams, match.searchParams)
  )
  const refusedParts = match.handler.parts.map(({ domain, inspect }): RequestPart => ({
    domain,
    inspect: (within, budget) => inspect(within, { ...budget, isRepeat: true })
  }))
  noteDecoding(exchange, { context, refusedParts })
}
