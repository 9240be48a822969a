// What a bound endpoint notes while the platform decodes a request, for the explanation that may follow. The platform
// reports a bad request as the same HttpApiDecodeError as a ParseError of the handler or of the response.
import { runningFiber } from "#adapter/fiber.js"
import { findingsOfParseError } from "#adapter/parseIssues.js"
import * as Effect from "effect/Effect"
import * as ParseResult from "effect/ParseResult"
import { fromRefusedPart } from "../../features/requests/part.js"
import { currentExchange, type Exchange } from "../../features/serving/exchange.js"
import { type Route, routeOf } from "../../features/serving/routes.js"
import { firstIssue } from "./allIssues.js"
import type { AnyApi } from "./api.js"
import { type BoundEndpoint, BoundId, fallbackOf, parseOptionsOf } from "./requestMarks.js"
import { type Part, partsOf } from "./requestParts.js"

/** A client that shares the API has none, and is not affected. */
const runningExchange = (): Exchange | undefined => {
  const fiber = runningFiber()
  return fiber && currentExchange.get(fiber)
}

const takeNotes = (part: Part, parts: ReadonlyArray<Part>): void => {
  const { mark } = part
  const ownErrors = parseOptionsOf(mark.source)?.errors
  const ownFallback = fallbackOf(mark.source)
  mark.errors = () => {
    const exchange = runningExchange()
    if (exchange === undefined) return ownErrors
    exchange.lastPart = part
    const isLarge = part.domain === "request.body" && exchange.hasLargeBody
    return ownErrors ?? (!isLarge && part.canCollectAll() ? "all" : "first")
  }
  mark.fallback = (all) => {
    const exchange = runningExchange()
    if (exchange === undefined) return ownFallback(all)
    const first = ownErrors === "all" ? all : firstIssue(all, mark.marked)
    return ParseResult.orElse(ownFallback(first), (refused) => {
      const issue = refused === first ? all : refused
      exchange.refusedParts = fromRefusedPart(parts, part, (_, { maxFields }) =>
        Effect.succeed({ value: all.actual, findings: findingsOfParseError({ issue }, all.actual, maxFields) })
      )
      return ParseResult.fail(refused)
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
