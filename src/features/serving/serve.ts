import { leavesOf, mapEager } from "#adapter/runtime.js"
import {
  currentExchange,
  deliverable,
  enter,
  type Fiber,
  type HttpServerRequest,
  type HttpServerResponse,
  onStreamFailure,
  requestOf,
  respondableResponse,
  withFiber,
  withHeader
} from "#adapter/server.js"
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
    const outcome = { ...streamBroke, status: response.status }
    return (leaves.length > 0 && observe(exchange, fiber, outcome, leaves, true)) || Effect.void
  })
}

/** What a binding adds to {@link serve}. They are plain calls, which cost less than another Effect around the app. */
export interface Hooks {
  readonly claim: ClaimFailure
  /** Sees each request before the app does. */
  readonly onEnter?: (exchange: Exchange, fiber: Fiber) => void
  readonly onLeave?: (response: HttpServerResponse, fiber: Fiber) => HttpServerResponse
}

const begin = (fiber: Fiber, request: HttpServerRequest, service: Service): Exchange => {
  const id = requestIdFor(request.headers[requestIdHeader], service)
  const exchange = { request, id, passed: [service], service, endpoint: undefined }
  enter(fiber, exchange)
  return exchange
}

/** Runs an app so that every failure gets its answer. */
export const serve = <R>(app: App<unknown, R>, service: Service, { claim, onEnter, onLeave }: Hooks): App<unknown, R> =>
  withFiber((fiber) => {
    const request = requestOf(fiber)
    const outer = currentExchange(fiber)
    const exchange =
      outer !== undefined && outer.request.source === request.source ? outer : begin(fiber, request, service)
    exchange.service = service
    if (!exchange.passed.includes(service)) exchange.passed.push(service)
    onEnter?.(exchange, fiber)
    const leave = (response: HttpServerResponse) => {
      const finished = exchange === outer ? response : finish(exchange, fiber, response)
      return onLeave ? onLeave(finished, fiber) : finished
    }
    return Effect.matchCauseEffect(app, {
      onSuccess: (response) => Effect.succeed(leave(response)),
      onFailure: (cause) =>
        mapEager(answer(exchange, fiber, cause, claim), (response) => leave(deliverable(response, request)))
    })
  })
