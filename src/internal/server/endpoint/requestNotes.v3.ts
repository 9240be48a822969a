// What a bound endpoint notes while HttpApiBuilder decodes a request, for the explanation that may follow.
// HttpApiBuilder reports a bad request as the same HttpApiDecodeError as a ParseError of the handler or of the
// response.
import type { HttpApiEndpoint } from "@effect/platform/HttpApiEndpoint"
import * as Effect from "effect/Effect"
import * as ParseResult from "effect/ParseResult"
import { type AnyApi, type BoundEndpoint, BoundId } from "../../api/api.js"
import { contextOf, runningFiber } from "../../compat/fiber.js"
import { readingOf } from "../../request/bodyType.js"
import { fromRefusedPart } from "../../request/part.js"
import { type MarkedRefusal, markListener, marksOf } from "../../request/requestMarks.js"
import { partsOf } from "../../request/requestParts.js"
import { cached } from "../../wire/cached.js"
import { type Route, routeOf } from "../config/routes.js"
import { currentExchange, noteDecoding } from "../failure/exchange.js"
import { refusedAsTooDeep } from "./requestBody.js"

const partsOfUnbound = cached((declaration: HttpApiEndpoint.AnyWithProps) =>
  partsOf(marksOf(declaration), declaration.method)
)

const noteStart = (bodyDepth: number): void => {
  const fiber = runningFiber()
  const exchange = fiber && currentExchange.get(fiber)
  if (fiber && exchange) noteDecoding(exchange, { context: contextOf(fiber), bodyDepth })
}

const noteRefusal = ({
  declaration,
  member,
  value,
  issue
}: MarkedRefusal): Effect.Effect<never, ParseResult.ParseIssue> => {
  const fiber = runningFiber()
  // A client that shares the API has no exchange, and is not affected.
  const exchange = fiber && currentExchange.get(fiber)
  const parts = partsOfUnbound(declaration)
  const part = parts.find(({ mark }) => mark.member === member)
  if (fiber === undefined || exchange === undefined || part === undefined) return ParseResult.fail(issue)
  const isJson = part.domain === "request.body" && readingOf(exchange.request.headers["content-type"] ?? "") === "json"
  const tooDeep = isJson ? refusedAsTooDeep(exchange, value) : undefined
  if (tooDeep) return Effect.die(tooDeep)
  const refusedParts = fromRefusedPart(parts, part, part.inspectFrom(issue, value))
  noteDecoding(exchange, { context: contextOf(fiber), ...exchange.decoding, refusedParts })
  return ParseResult.fail(issue)
}

/** The routes of a bound API. From now on, refusals are noted. */
export const notingRoutes = (api: AnyApi): ReadonlyArray<Route> => {
  markListener.onDecoding = noteStart
  markListener.onRefused = noteRefusal
  return Object.values(api.groups)
    .flatMap((group) => Object.values(group.endpoints))
    .map((declaration) => {
      const { endpoint, marks }: BoundEndpoint = Reflect.get(declaration, BoundId)
      return { ...routeOf(endpoint), parts: partsOf(marks, declaration.method) }
    })
}
