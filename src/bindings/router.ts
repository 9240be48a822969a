// The two things that a layer needs of a router and that the platform has no hook for. Both versions have this router.
import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type { App } from "../features/serving/serve.js"

export interface Route {
  readonly method: string
  readonly path: string
  readonly handler: App<unknown, never>
}

interface Router {
  asHttpEffect(): App<unknown, unknown>
  addGlobalMiddleware(middleware: never): Effect.Effect<void, never, unknown>
  addAll(routes: never): Effect.Effect<void, never, unknown>
  prefixed(prefix: string): Router
}

/** Puts a middleware outside all others. Global middleware runs in the order of the layers, which is the user's. */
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
  // A prefixed router is a copy, which nobody asks for the app. It shares its global middleware with the real one.
  const fallback = (app: App) => (isOutermost ? app : middleware(app))
  return router.addGlobalMiddleware(fallback as never) as Effect.Effect<void>
}

/** Sees the routes that are added where the layer is provided, before any prefix or route middleware. */
export const mapAddedRoutes = (
  router: Router,
  layer: Effect.Effect<Option.Option<unknown>>,
  f: (route: Route) => Route
): Router => {
  const { addAll, prefixed } = router
  return Object.assign(router, {
    addAll: (routes: ReadonlyArray<Route>) =>
      Effect.flatMap(layer, ({ _tag }) => addAll((_tag === "Some" ? routes.map(f) : routes) as never)),
    prefixed: (prefix: string) => mapAddedRoutes(prefixed.call(router, prefix), layer, f)
  })
}
