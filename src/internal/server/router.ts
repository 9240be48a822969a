// What a layer needs of a router and HttpRouter has no hook for. Effect 3's HttpLayerRouter is the same router.
import * as Effect from "effect/Effect"
import type { App } from "./failure/exchange.js"

export interface Route {
  readonly method: string
  readonly path: string
  readonly handler: App<unknown, never>
}

export interface Router {
  asHttpEffect(): App<unknown, unknown>
  addGlobalMiddleware(middleware: never): Effect.Effect<void, never, unknown>
  addAll(routes: never): Effect.Effect<void, never, unknown>
  prefixed(prefix: string): Router
}

/**
 * The router that this one is a prefixed copy of, or else itself. A copy does not say what its original is, so it is
 * compared with what `HttpRouter.layer` gives, which the server has built already.
 */
export const originalOf = (router: Router, ofLayer: Router): Router =>
  ofLayer.addGlobalMiddleware === router.addGlobalMiddleware ? ofLayer : router

/** Puts a middleware outside all others. `addGlobalMiddleware` would follow the order of the user's layers. */
export const addOutermost = (
  router: Router,
  middleware: <R>(app: App<unknown, R>) => App<unknown, R>
): Effect.Effect<void> => {
  const { asHttpEffect } = router
  let isOutermost = false
  router.asHttpEffect = () => {
    isOutermost = true
    return middleware(asHttpEffect())
  }
  // For a server that asks another copy of the router for the app. All copies share their global middleware.
  const fallback = (app: App) => (isOutermost ? app : middleware(app))
  return router.addGlobalMiddleware(fallback as never) as Effect.Effect<void>
}

/** Is given each route before any route middleware, and the prefix under which it is added. */
type MapRoute = (route: Route, prefix: string) => Effect.Effect<Route>

const mapAddAll = (router: Router, prefix: string, f: MapRoute): Router => {
  const { addAll } = router
  return Object.assign(router, {
    addAll: (routes: ReadonlyArray<Route>) =>
      Effect.flatMap(
        Effect.forEach(routes, (route) => f(route, prefix)),
        (mapped) => addAll(mapped as never)
      )
  })
}

/** Maps the routes that `addAll` is given from now on: by the router, by its original, and by new prefixed copies. */
export const mapAddedRoutes = (router: Router, original: Router, f: MapRoute): void => {
  const { prefixed } = original
  mapAddAll(original, "", f).prefixed = function (prefix) {
    return mapAddAll(prefixed.call(this, prefix), prefix, f)
  }
  // The original is told the copy's prefix only when the copy is asked for another.
  if (router !== original) router.addAll = router.prefixed("").addAll
}
