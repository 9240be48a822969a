// HttpRouter has no hook to put a middleware outside all others, nor to learn which routes are added and under which
// prefix. This gets both by wrapping methods of the router. It serves Effect 3's HttpLayerRouter too, which has the
// same methods.
import * as Effect from "effect/Effect"
import type { App } from "./failure/exchange.js"

export interface AddedRoute {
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
 * `router.prefixed` gives a copy that does not point to its original. This gives `ofLayer`, the router of
 * `HttpRouter.layer`, if `router` is a copy of it, which shows in their sharing a method. Otherwise it gives `router`.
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
  // A server may call `asHttpEffect` on a copy that was made earlier, and so pass our wrapper by. All copies share
  // their global middleware, so ours is added there too, and does nothing once the wrapper has run.
  const fallback = (app: App) => (isOutermost ? app : middleware(app))
  return router.addGlobalMiddleware(fallback as never) as Effect.Effect<void>
}

/** Is given each route before any route middleware, and the prefix under which it is added. */
type MapRoute = (route: AddedRoute, prefix: string) => Effect.Effect<AddedRoute>

const mapAddAll = (router: Router, prefix: string, f: MapRoute): Router => {
  const { addAll } = router
  return Object.assign(router, {
    addAll: (routes: ReadonlyArray<AddedRoute>) =>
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
  // A copy that exists already hides its prefix. Asking it for a further prefix of "" makes it call the original's
  // `prefixed` with its own, which gives an `addAll` that is mapped.
  if (router !== original) router.addAll = router.prefixed("").addAll
}
