// What every response gets on its way out.
import * as Effect from "effect/Effect"
import type { Fiber } from "../../compat/fiber.js"
import { deliverable, type HttpServerResponse, setHeader } from "../../compat/response.js"
import { errorOfStatus } from "../../error/fold.js"
import { attempt } from "../../wire/attempt.js"
import { requestIdHeader } from "../../wire/requestId.js"
import { watchBody } from "./brokenBody.js"
import type { Exchange } from "./exchange.js"
import { needsBody } from "./foreign.js"
import { respondInPlaceOf } from "./respond.js"

const withRequestId = (response: HttpServerResponse, id: string | undefined): HttpServerResponse => {
  if (id === undefined || response.headers[requestIdHeader] !== undefined) return response
  const { body } = response
  if (body._tag !== "Raw" || !(body.body instanceof Response)) return setHeader(response, requestIdHeader, id)
  // `HttpServerResponse.toWeb` would set ours on this web Response, over its own, and throw if it came from `fetch`.
  const { headers } = body.body
  if (!headers.has(requestIdHeader)) attempt(() => headers.set(requestIdHeader, id))
  return response
}

const outgoing = (exchange: Exchange, fiber: Fiber, response: HttpServerResponse): HttpServerResponse => {
  const identified = withRequestId(response, exchange.id)
  const closeConnection = exchange.enteredLayers.some(({ isStopping }) => isStopping?.())
  const headed = closeConnection ? setHeader(identified, "connection", "close") : identified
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
