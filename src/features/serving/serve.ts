import { contextOf, type Fiber, flatMapEager, withFiber } from "#adapter/fiber.js"
import { requestIn } from "#adapter/request.js"
import type { HttpServerResponse } from "#adapter/response.js"
import * as Effect from "effect/Effect"
import { answerIfDeclared } from "./answer.js"
import { currentExchange, type Exchange, makeExchange } from "./exchange.js"
import { finish } from "./finish.js"
import type { Declarations } from "./foreign.js"
import { handOver, type HandOver } from "./handOver.js"
import type { Service } from "./service.js"
import { answerUndeclared } from "./undeclared.js"

export type App<E = unknown, R = never> = Effect.Effect<HttpServerResponse, E, R>

/** Where in the platform {@link serve} has been put. */
export interface Place {
  /** Default: the Cause travels on to the server. */
  readonly handOver?: HandOver | undefined
  /** Given if the platform encodes declared errors just outside this place. */
  readonly declarations?: Declarations | undefined
  /** Sees each request before the app does. */
  readonly onEnter?: ((exchange: Exchange, fiber: Fiber) => void) | undefined
  /** Wraps the app for one request. Of nested places, only the outermost does. */
  readonly aroundApp?: (<R>(app: App<unknown, R>, exchange: Exchange) => App<unknown, R>) | undefined
}

/** Runs an app so that each request has an id and each failure an answer. Of nested ones, the outermost does that. */
export const serve = <R>(app: App<unknown, R>, service: Service, place: Place): App<unknown, R> =>
  withFiber((fiber) => {
    const { declarations, onEnter, aroundApp } = place
    const request = requestIn(contextOf(fiber))
    const outer = currentExchange.get(fiber)
    const isNested = outer !== undefined && outer.request.source === request.source
    const exchange = isNested ? outer : makeExchange(request, service)
    if (isNested) exchange.passed.push(service)
    else currentExchange.set(fiber, exchange, exchange.id)
    onEnter?.(exchange, fiber)

    const finished = (response: HttpServerResponse) =>
      isNested ? Effect.succeed(response) : finish(exchange, fiber, response)
    return Effect.matchCauseEffect(aroundApp && !isNested ? aroundApp(app, exchange) : app, {
      onSuccess: finished,
      onFailure: (cause): App => {
        const travelOn = () =>
          isNested ? Effect.failCause(cause) : answerUndeclared(exchange, fiber, cause, place.handOver ?? handOver)
        return declarations
          ? flatMapEager(answerIfDeclared(exchange, fiber, cause, declarations, travelOn), finished)
          : travelOn()
      }
    })
  })
