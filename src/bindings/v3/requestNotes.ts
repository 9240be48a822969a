// What a bound endpoint notes while the platform decodes a request, for the explanation that may follow. The platform
// reports a bad request as the same HttpApiDecodeError as a ParseError of the handler or of the response.
import { runningFiber } from "#adapter/fiber.js"
import * as ParseResult from "effect/ParseResult"
import { fromRefusedPart } from "../../features/requests/part.js"
import { currentExchange, type Exchange } from "../../features/serving/exchange.js"
import { type Route, routeOf } from "../../features/serving/routes.js"
import type { AnyApi } from "./api.js"
import { type BoundEndpoint, BoundId, fallbackOf } from "./requestMarks.js"
import { type Part, partsOf } from "./requestParts.js"

/** A client that shares the API has none, and is not affected. */
const runningExchange = (): Exchange | undefined => {
  const fiber = runningFiber()
  return fiber && currentExchange.get(fiber)
}

const takeNotes = (part: Part, parts: ReadonlyArray<Part>): void => {
  const { mark } = part
  const ownFallback = fallbackOf(mark.source)
  mark.fallback = (first) => {
    const exchange = runningExchange()
    return ParseResult.orElse(ownFallback(first), (issue) => {
      if (exchange) exchange.refusedParts = fromRefusedPart(parts, part, part.inspectFrom(issue, first.actual))
      return ParseResult.fail(issue)
    })
  }
}

const routesByEndpoint = new WeakMap<BoundEndpoint, Route>()

/** The routes of a bound API. From now on, its marks take notes. */
export const notingRoutes = (api: AnyApi): ReadonlyArray<Route> =>
  Object.values(api.groups)
    .flatMap((group) => Object.values(group.endpoints))
    .map((declaration) => {
      const bound: BoundEndpoint = Reflect.get(declaration, BoundId)
      const known = routesByEndpoint.get(bound)
      if (known !== undefined) return known
      const parts = partsOf(bound.marks, declaration.method)
      for (const part of parts) takeNotes(part, parts)
      const route = { ...routeOf(bound.endpoint), parts }
      routesByEndpoint.set(bound, route)
      return route
    })
