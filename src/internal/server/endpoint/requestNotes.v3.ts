// What a bound endpoint notes while HttpApiBuilder decodes a request. HttpApiBuilder reports a bad request as the same
// HttpApiDecodeError as a ParseError of the handler or of the response, and its middleware cannot wrap a handler. So
// the search for bad fields runs in the `decodingFallback` of the schema that has refused, which then fails as before.
import type { HttpApiEndpoint } from "@effect/platform/HttpApiEndpoint"
import * as Effect from "effect/Effect"
import * as ParseResult from "effect/ParseResult"
import { type AnyApi, type BoundEndpoint, BoundId } from "../../api/api.js"
import { contextOf, runningFiber, withFiber } from "../../compat/fiber.js"
import { readingOf } from "../../request/bodyType.js"
import { fromRefusedPart } from "../../request/part.js"
import { type MarkedRefusal, markListener, marksOf } from "../../request/requestMarks.js"
import { partsOf, routedIn } from "../../request/requestParts.js"
import { cached } from "../../wire/cached.js"
import { type Route, routeOf } from "../config/routes.js"
import { currentExchange, matchOf, noteDecoding } from "../failure/exchange.js"
import { noteRefusal } from "../failure/refusals.js"
import { refusedAsTooDeep } from "./requestBody.js"
import { refusedPartsOf } from "./unboundHandlers.js"

const partsOfUnbound = cached((declaration: HttpApiEndpoint.AnyWithProps) =>
  partsOf(marksOf(declaration), declaration.method)
)

const noteStart = (bodyDepth: number): void => {
  const fiber = runningFiber()
  const exchange = fiber && currentExchange.get(fiber)
  if (fiber && exchange) noteDecoding(exchange, { routed: routedIn(contextOf(fiber)), bodyDepth })
}

const searchAndFail = ({
  declaration,
  member,
  value,
  issue
}: MarkedRefusal): Effect.Effect<never, ParseResult.ParseIssue> =>
  withFiber((fiber) => {
    const exchange = currentExchange.get(fiber)
    // A client that shares the API has no exchange, and is not affected.
    const routed = exchange?.decoding?.routed
    const parts = partsOfUnbound(declaration)
    const part = parts.find(({ mark }) => mark.member === member)
    if (exchange === undefined || routed === undefined || part === undefined) return ParseResult.fail(issue)
    const isJson =
      part.domain === "request.body" && readingOf(exchange.request.headers["content-type"] ?? "") === "json"
    const tooDeep = isJson ? refusedAsTooDeep(exchange, value) : undefined
    if (tooDeep) return Effect.die(tooDeep)
    const refused = Effect.succeed({ schema: { ast: part.mark.source }, value, issue })
    const { bodyTypes = [] } = exchange.reached?.endpoint ?? matchOf(exchange, routed.request)?.handler.endpoint ?? {}
    const search = noteRefusal(exchange, {
      parts: fromRefusedPart(parts, part, () => refused),
      routed,
      bodyTypes,
      runsEffects: true
    })
    return Effect.flatMap(search, () => ParseResult.fail(issue))
  })

/** Gives the routes of a bound API, and starts listening to its marked schemas (request/requestMarks.v3.ts). */
export const notingRoutes = (api: AnyApi): ReadonlyArray<Route> => {
  markListener.onDecoding = noteStart
  markListener.onRefused = searchAndFail
  return Object.values(api.groups)
    .flatMap((group) => Object.values(group.endpoints))
    .map((declaration): Route => {
      const { endpoint, marks }: BoundEndpoint = Reflect.get(declaration, BoundId)
      const parts = partsOf(marks, declaration.method)
      return { ...routeOf(endpoint), parts, refusedParts: (error, routed) => refusedPartsOf(parts, error, routed) }
    })
}
