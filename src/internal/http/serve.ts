import { leavesOf } from "#binding/runtime.js"
import {
  currentExchange,
  deliverable,
  enter,
  type Fiber,
  type HttpServerResponse,
  onStreamFailure,
  requestOf,
  respondableResponse,
  withFiber,
  withHeader
} from "#binding/server.js"
import { attempt } from "#core/attempt.js"
import { isSaneRequestId, requestIdHeader } from "#core/requestId.js"
import * as Effect from "effect/Effect"
import { answer, type ClaimFailure } from "./answer.js"
import type { Exchange, Service } from "./exchange.js"
import { observe } from "./observe.js"

export type App<E = unknown, R = never> = Effect.Effect<HttpServerResponse, E, R>

/** Outside an API, an error declares itself by saying how it responds. */
export const claimRespondable: ClaimFailure = (failure) =>
  Effect.map(
    respondableResponse(failure),
    (response) => response && { status: response.status, respond: Effect.succeed(response) }
  )

const requestIdFor = (incoming: string | undefined, { options: { requestId } }: Service): string | undefined => {
  if (requestId === false) return undefined
  if (isSaneRequestId(incoming)) return incoming
  const own = typeof requestId === "function" ? attempt(requestId) : undefined
  return isSaneRequestId(own) ? own : crypto.randomUUID()
}

const streamBroke = { _tag: "StreamFailed", code: "STREAM_FAILED", category: "server_error" }

const finish = (exchange: Exchange, fiber: Fiber, response: HttpServerResponse): HttpServerResponse => {
  const { id, request } = exchange
  const identified =
    id === undefined || response.headers[requestIdHeader] === id ? response : withHeader(response, requestIdHeader, id)
  if (response.body._tag !== "Stream" && response.body._tag !== "Raw") return identified
  return onStreamFailure(identified, request, fiber, (cause) => {
    const leaves = leavesOf(cause).filter((leaf) => leaf._tag !== "Interrupt")
    return leaves.length === 0
      ? Effect.void
      : observe(exchange, fiber, { ...streamBroke, status: response.status }, leaves, true)
  })
}

/** Runs an app so that every failure gets its answer. `onEnter` sees each request before the app does. */
export const serve = <R>(
  app: App<unknown, R>,
  service: Service,
  claim: ClaimFailure,
  onEnter?: (exchange: Exchange) => void
): App<unknown, R> =>
  withFiber((fiber) => {
    const request = requestOf(fiber)
    const outer = currentExchange(fiber)
    if (outer !== undefined && outer.request.source === request.source) {
      outer.service = service
      if (!outer.passed.includes(service)) outer.passed.push(service)
      onEnter?.(outer)
      return Effect.matchCauseEffect(app, {
        onSuccess: Effect.succeed,
        onFailure: (cause) => answer(outer, fiber, cause, claim)
      })
    }
    const id = requestIdFor(request.headers[requestIdHeader], service)
    const exchange: Exchange = { request, id, passed: [service], service, endpoint: undefined }
    enter(fiber, exchange)
    onEnter?.(exchange)
    return Effect.matchCauseEffect(app, {
      onSuccess: (response) => Effect.succeed(finish(exchange, fiber, response)),
      onFailure: (cause) =>
        Effect.map(answer(exchange, fiber, cause, claim), (response) =>
          finish(exchange, fiber, deliverable(response, request))
        )
    })
  })
