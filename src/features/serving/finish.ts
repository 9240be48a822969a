// What every response gets on its way out. This runs for each success, so it does as little as it can.
import type { Fiber } from "#adapter/fiber.js"
import { deliverable, type HttpServerResponse, setHeader } from "#adapter/response.js"
import { attempt } from "#core/attempt.js"
import { requestIdHeader } from "#core/requestId.js"
import * as Effect from "effect/Effect"
import { setDecoding } from "../requests/decoding.js"
import { watchBody } from "../streams/brokenBody.js"
import type { Exchange } from "./exchange.js"
import { errorOfStatus, needsBody } from "./foreign.js"
import { respondInPlaceOf } from "./respond.js"

const withRequestId = (response: HttpServerResponse, id: string | undefined): HttpServerResponse => {
  if (id === undefined || response.headers[requestIdHeader] !== undefined) return response
  const { body } = response
  if (body._tag !== "Raw" || !(body.body instanceof Response)) return setHeader(response, requestIdHeader, id)
  // The platform would set ours on this web Response, over its own, and throw if it came from `fetch`.
  const { headers } = body.body
  if (!headers.has(requestIdHeader)) attempt(() => headers.set(requestIdHeader, id))
  return response
}

const outgoing = (exchange: Exchange, fiber: Fiber, response: HttpServerResponse): HttpServerResponse => {
  // An exchange may outlive a collection, and would take the whole request into the old generation.
  setDecoding(exchange, undefined)
  const identified = withRequestId(response, exchange.id)
  const headed = exchange.isLast ? setHeader(identified, "connection", "close") : identified
  return watchBody(exchange, fiber, response.status < 400 ? headed : deliverable(headed, exchange.request))
}

export const finish = (
  exchange: Exchange,
  fiber: Fiber,
  response: HttpServerResponse
): Effect.Effect<HttpServerResponse> =>
  needsBody(response, exchange)
    ? Effect.map(respondInPlaceOf(exchange, fiber, response, errorOfStatus(response.status)), (ours) =>
        outgoing(exchange, fiber, ours)
      )
    : Effect.succeed(outgoing(exchange, fiber, response))
