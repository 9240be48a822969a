import type * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import * as HttpLayerRouter from "@effect/platform/HttpLayerRouter"
import * as HttpRouter from "@effect/platform/HttpRouter"
import type { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import { groupBy } from "effect/Array"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as Layer from "effect/Layer"
import { hasProperty } from "effect/Predicate"
import { type AnyApi, type ErrorLayer, serviceTag } from "../api/api.js"
import { bindingOf, copyWith } from "../api/binding.js"
import type { Endpoint } from "../api/endpoint.js"
import { withFiber } from "../compat/fiber.js"
import { watchAttachment, wrapBuilderApp } from "./builderApp.js"
import { makeLayerConfig, type LayerConfig } from "./config/layerConfig.js"
import type { LayerOptions, MiddlewareOptions } from "./config/options.js"
import { makeRoutes, type Route } from "./config/routes.js"
import { declarationsOf } from "./endpoint/declarations.js"
import { refusalOfInput } from "./endpoint/refusedInput.js"
import { notingRoutes } from "./endpoint/requestNotes.js"
import { type Declarations, respondIfDeclared } from "./failure/declared.js"
import { currentExchange, noteReached } from "./failure/exchange.js"
import { type App, type ServeOptions, serve } from "./failure/serve.js"
import { addOutermost, mapAddedRoutes, originalOf } from "./router.js"
import { serveGuarded } from "./serveGuarded.js"
import { trackUntilShutdown } from "./shutdown.js"

/** The type of `HttpErrors.layer`. */
export type MakeLayer = (api: HttpApi.HttpApi.Any, options?: LayerOptions) => Layer.Layer<ErrorLayer>

/** An app whose failures are all answered. HttpLayerRouter's types require its marker for other routes' errors. */
export type Middleware = <E, R>(app: App<E, R>) => App<Extract<E, HttpLayerRouter.unhandled>, R | HttpServerRequest>

/** HttpLayerRouter encodes declared errors for each route, inside the router's middleware. */
const aroundRoute = (handler: App, endpoint: Endpoint, config: LayerConfig, declarations: Declarations): App =>
  Effect.catchAllCause(handler, (cause) =>
    withFiber((fiber) => {
      const exchange = currentExchange.get(fiber)
      if (exchange === undefined) return serve(Effect.failCause(cause), config, { declarations })
      noteReached(exchange, config, endpoint)
      return respondIfDeclared(exchange, fiber, cause, declarations, () => Effect.failCause(cause))
    })
  )

const keyOf = ({ method, path }: Pick<Endpoint, "method" | "path">): string => `${method} ${path}`

const routerOfLayer = /* @__PURE__ */ Effect.gen(function* () {
  const built = yield* Layer.buildWithMemoMap(HttpLayerRouter.layer, yield* Layer.CurrentMemoMap, yield* Effect.scope)
  return Context.get(built, HttpLayerRouter.HttpRouter)
})

export const layer: MakeLayer = (api, options = {}) => {
  const binding = bindingOf<AnyApi>(api, "layer")
  const { endpoints } = binding
  const build = Effect.gen(function* () {
    const layerRouter = yield* Effect.serviceOption(HttpLayerRouter.HttpRouter)
    const routerConfig =
      layerRouter._tag === "Some"
        ? yield* HttpLayerRouter.RouterConfig
        : yield* FiberRef.get(HttpRouter.currentRouterConfig)
    const routes = makeRoutes(notingRoutes(api as AnyApi), routerConfig)
    const { track, isStopping } = yield* trackUntilShutdown(options.shutdownGrace)
    const config = { ...makeLayerConfig(binding.options, options, routes), isStopping, refusalOfInput }
    const declarations = yield* declarationsOf(binding)
    const outermost: ServeOptions = { onEnter: (_, fiber) => track(fiber) }

    // Middleware that is added runs in the order of the layers. Wrapping the finished app puts ours outside all of it,
    // and right inside HttpApiBuilder's encoder.
    const middleware = yield* HttpApiBuilder.Middleware
    const { attach, check } = watchAttachment()
    yield* wrapBuilderApp(middleware, (app) => {
      attach()
      return serveGuarded(app, config, { ...outermost, declarations })
    })

    if (layerRouter._tag === "Some") {
      attach()
      const original = originalOf(layerRouter.value, yield* routerOfLayer)
      yield* addOutermost(original, (app) => serveGuarded(app, config, outermost))
      const byRoute = groupBy(endpoints, keyOf)
      mapAddedRoutes(layerRouter.value, original, (route, prefix) =>
        Effect.map(Effect.serviceOption(serviceTag(binding.serviceKey)), (provided) => {
          const endpoint = byRoute[keyOf(route)]?.[0]
          if (endpoint === undefined || provided._tag === "None") return route
          config.routes.mount(endpoint, prefix === "" ? route.path : HttpLayerRouter.prefixPath(route.path, prefix))
          return copyWith(route, { handler: aroundRoute(route.handler, endpoint, config, declarations) })
        })
      )
    }
    return Context.make(serviceTag<Effect.Effect<void>>(binding.serviceKey), check)
  })
  return Layer.scopedContext(build).pipe(Layer.provide(HttpApiBuilder.Middleware.layer))
}

const isRouter = (u: unknown): u is HttpRouter.HttpRouter<unknown, unknown> => hasProperty(u, HttpRouter.TypeId)

const routesOf = (app: unknown, prefix = ""): ReadonlyArray<Route> =>
  isRouter(app)
    ? [
        ...Array.from(app.routes, ({ method, path }) => ({ method, path: prefix + path })),
        ...Array.from(app.mounts).flatMap(([path, mounted, options]) =>
          routesOf(mounted, options?.includePrefix ? prefix : prefix + path)
        )
      ]
    : []

export const middleware = (options: MiddlewareOptions = {}): Middleware => {
  const settings = makeLayerConfig(options, options, makeRoutes([]))
  return (app) => {
    const config = { ...settings, routes: makeRoutes(routesOf(app)) }
    const onEnter: ServeOptions["onEnter"] = (exchange) => noteReached(exchange, config)
    // A failure still travels on, for the server's middleware to see, but none is left for the caller to handle.
    return serveGuarded(app, config, { onEnter }) as App<never, never>
  }
}
