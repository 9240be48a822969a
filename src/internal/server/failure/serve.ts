// The middleware around a whole app: each request gets an id, and each failure an answer.
//
// HttpApiBuilder deals with a failure in one of two places. Right around an endpoint it turns a declared error into a
// response, so middleware further out sees a success. Any other Cause travels on to the server, which picks a response
// for it, and middleware sees the failure. We answer in the same two places: declared.ts and undeclared.ts.
import type * as Cause from "effect/Cause"
import type { Context } from "effect/Context"
import * as Effect from "effect/Effect"
import { contextOf, type Fiber, withFiber } from "../../compat/fiber.js"
import { requestIn } from "../../compat/request.js"
import type { HttpServerResponse } from "../../compat/response.js"
import type { LayerConfig } from "../config/layerConfig.js"
import { type Declarations, respondIfDeclared } from "./declared.js"
import { type App, currentExchange, type Exchange, makeExchange, noteEntered } from "./exchange.js"
import { finish } from "./finish.js"
import { failUndeclared, type UndeclaredOptions } from "./undeclared.js"

/**
 * A context for the app, and the effect that puts the outer one back. Unlike `Effect.provide`, this lets the context be
 * set in the same step as the exchange, which is cheaper.
 */
export interface AppContext {
  readonly context: Context<never>
  readonly restore: Effect.Effect<void>
}

export interface ServeOptions extends UndeclaredOptions {
  /** Given where HttpApiBuilder encodes declared errors just outside this middleware. */
  readonly declarations?: Declarations | undefined
  /** Sees each request before the app does. */
  readonly onEnter?: ((exchange: Exchange, fiber: Fiber) => void) | undefined
  /** Gives the app another context than the one outside. Of nested middlewares, only the outermost does. */
  readonly appContext?: ((exchange: Exchange, outside: Context<never>) => AppContext | undefined) | undefined
}

const afterRestoring = <A>(inside: AppContext | undefined, next: (outcome: A) => App) =>
  inside ? (outcome: A) => Effect.flatMap(inside.restore, () => next(outcome)) : next

const serveOutermost = <R>(app: App<unknown, R>, exchange: Exchange, fiber: Fiber, options: ServeOptions) => {
  const { declarations } = options
  const onSuccess = (response: HttpServerResponse) => finish(exchange, fiber, response)
  const onFailure = (cause: Cause.Cause<unknown>): App => {
    const undeclared = () => failUndeclared(exchange, fiber, cause, options)
    return declarations
      ? Effect.flatMap(respondIfDeclared(exchange, fiber, cause, declarations, undeclared), onSuccess)
      : undeclared()
  }
  const inside = options.appContext?.(exchange, contextOf(fiber))
  const answered = Effect.matchCauseEffect(app, {
    onSuccess: afterRestoring(inside, onSuccess),
    onFailure: afterRestoring(inside, onFailure)
  })
  return currentExchange.provide(fiber, exchange, exchange.id, answered, inside?.context)
}

/** `serve` inside another `serve`, which has made the exchange and will answer whatever is not declared here. */
const serveNested = <R>(app: App<unknown, R>, exchange: Exchange, fiber: Fiber, { declarations }: ServeOptions) =>
  declarations
    ? Effect.matchCauseEffect(app, {
        onSuccess: Effect.succeed,
        onFailure: (cause) => respondIfDeclared(exchange, fiber, cause, declarations, () => Effect.failCause(cause))
      })
    : app

export const serve = <R>(app: App<unknown, R>, config: LayerConfig, options: ServeOptions): App<unknown, R> =>
  withFiber((fiber) => {
    const request = requestIn(contextOf(fiber))
    const outer = currentExchange.get(fiber)
    const isNested = outer !== undefined && outer.request.source === request.source
    const exchange = isNested ? outer : makeExchange(request, fiber, config)
    if (isNested) noteEntered(exchange, config)
    options.onEnter?.(exchange, fiber)
    return (isNested ? serveNested : serveOutermost)(app, exchange, fiber, options)
  })
