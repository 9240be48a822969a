import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as HttpApi from "effect/http-api/HttpApi"
import * as HttpRouter from "effect/http/HttpRouter"
import type * as HttpServerRequest from "effect/http/HttpServerRequest"
import * as Layer from "effect/Layer"
import type { unhandled } from "effect/Types"
import { bindingOf } from "../../features/api/binding.js"
import { makeService } from "../../features/serving/exchange.js"
import type { LayerOptions, MiddlewareOptions } from "../../features/serving/options.js"
import { makeRoutes, routeOf } from "../../features/serving/routes.js"
import { type App, claimRespondable, serve } from "../../features/serving/serve.js"
import { type ErrorLayer, middlewareKeys } from "./api.js"
import { answering, checking } from "./endpointMiddleware.js"

/** The type of `HttpErrors.layer`. */
export type MakeLayer = (
  api: HttpApi.Constraint,
  options?: LayerOptions
) => Layer.Layer<ErrorLayer, never, HttpRouter.HttpRouter>

/** An app that no longer fails. HttpRouter's marker for other routes' errors stays, as it insists. */
export type Middleware = <E, R>(app: App<E, R>) => App<Extract<E, unhandled>, R | HttpServerRequest.HttpServerRequest>

export const layer: MakeLayer = (api, options = {}) => {
  const { endpoints, formats, limits, serviceKey } = bindingOf(api, "layer")
  const keys = middlewareKeys(serviceKey)
  const build = Effect.gen(function* () {
    const router = yield* HttpRouter.HttpRouter
    const service = makeService(
      { format: formats, limits },
      options,
      makeRoutes(endpoints.map(routeOf), yield* HttpRouter.RouterConfig)
    )
    // Global middleware runs in the order of the layers. Wrapping the finished app puts ours outside all of it.
    const { asHttpEffect } = router
    Object.assign(router, { asHttpEffect: () => serve(asHttpEffect(), service, { claim: claimRespondable }) })
    return Context.makeUnsafe<ErrorLayer>(
      new Map([
        [keys.answering.key, answering(service)],
        [keys.checking.key, checking(service)]
      ])
    )
  })
  return Layer.effectContext(build)
}

export const middleware = (options: MiddlewareOptions = {}): Middleware => {
  const service = makeService(options, options, makeRoutes([]))
  // With no API there is nothing to leave to the platform, so it cannot fail.
  return (app) => serve(app, service, { claim: claimRespondable }) as App<never, never>
}
