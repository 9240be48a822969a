// What every response gets on its way out.
import * as Effect from "effect/Effect"
import type { Fiber } from "../../compat/fiber.js"
import { deliverable, type HttpServerResponse, setHeader } from "../../compat/response.js"
import { errorOfStatus } from "../../error/fold.js"
import { requestIdHeader } from "../../wire/requestId.js"
import { withDefaultHeader } from "./addedHeaders.js"
import { watchBody } from "./brokenBody.js"
import type { Exchange } from "./exchange.js"
import { needsBody } from "./foreign.js"
import { respondInPlaceOf } from "./respond.js"

const outgoing = (exchange: Exchange, fiber: Fiber, response: HttpServerResponse): HttpServerResponse => {
  const identified = exchange.id === undefined ? response : withDefaultHeader(response, requestIdHeader, exchange.id)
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
