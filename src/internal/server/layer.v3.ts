// `HttpErrors.layer` and `HttpErrors.middleware` on Effect 3. An API is served either by `HttpApiBuilder.serve` or by
// `HttpLayerRouter.addHttpApi`, and the layer cannot know which, so it attaches `serve` to both.
import type * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import * as HttpLayerRouter from "@effect/platform/HttpLayerRouter"
import * as HttpRouter from "@effect/platform/HttpRouter"
import { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import { groupBy } from "effect/Array"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as Layer from "effect/Layer"
import { hasProperty } from "effect/Predicate"
import * as RuntimeFlags from "effect/RuntimeFlags"
import { type AnyApi, type ErrorLayer, serviceTag } from "../api/api.js"
import { bindingOf, copyWith } from "../api/binding.js"
import type { Endpoint } from "../api/endpoint.js"
import { runDetached, runningFiber, withFiber } from "../compat/fiber.js"
import { makeLayerConfig, type LayerConfig } from "./config/layerConfig.js"
import type { LayerOptions, MiddlewareOptions } from "./config/options.js"
import { makeRoutes, type Route } from "./config/routes.js"
import { declarationsOf } from "./endpoint/declarations.js"
import { refusalOfInput } from "./endpoint/refusedInput.js"
import { guardedRequest } from "./endpoint/requestBody.js"
import { notingRoutes } from "./endpoint/requestNotes.js"
import { type Declarations, respondIfDeclared } from "./failure/declared.js"
import { type App, currentExchange, noteReached } from "./failure/exchange.js"
import { type ServeOptions, serve } from "./failure/serve.js"
import { addOutermost, mapAddedRoutes, originalOf } from "./router.js"
import { trackUntilShutdown } from "./shutdown.js"

/** The type of `HttpErrors.layer`. */
export type MakeLayer = (api: HttpApi.HttpApi.Any, options?: LayerOptions) => Layer.Layer<ErrorLayer>

/** An app whose failures are all answered. HttpLayerRouter's types require its marker for other routes' errors. */
export type Middleware = <E, R>(app: App<E, R>) => App<Extract<E, HttpLayerRouter.unhandled>, R | HttpServerRequest>

/**
 * `FiberRef.set` compares the old context and the new one service by service, unless their sizes differ. This entry
 * makes them differ, so that putting the outer context back is cheap.
 */
const extraEntry = "effect-errdetail/Guarded"

const appContext: ServeOptions["appContext"] = (exchange, outside) => {
  const request = guardedRequest(exchange)
  if (request === undefined) return undefined
  return {
    context: Context.unsafeMake(new Map(outside.unsafeMap).set(HttpServerRequest.key, request).set(extraEntry, true)),
    restore: FiberRef.set(FiberRef.currentContext, outside)
  }
}

/**
 * `serve`, with the app reading the body through `guardedRequest`. Middleware further out keeps the original request.
 * `Effect.provideService` would do the same, but a successful POST then costs about 2% more.
 */
const serveGuarded = <R>(app: App<unknown, R>, config: LayerConfig, options: ServeOptions): App<unknown, R> => {
  const served = serve(app, config, { ...options, appContext })
  // `HttpApp.toHandled` runs the app uninterruptibly, so `restore` always runs. Under any other caller an interruption
  // could skip it, and `Effect.locally` puts the context back instead.
  return Effect.withFiberRuntime((fiber, { runtimeFlags }) =>
    RuntimeFlags.interruptible(runtimeFlags)
      ? Effect.locally(served, FiberRef.currentContext, fiber.currentContext)
      : served
  )
}

/**
 * Puts a middleware outside all those that `HttpApiBuilder.middleware` adds, and so right inside HttpApiBuilder's error
 * encoder. They run in the order of the user's layers, so this wraps `retrieve`, which composes them. If a later
 * release no longer runs `retrieve`, the middleware still runs, as one of them.
 */
const wrapBuilderApp = (
  service: HttpApiBuilder.Middleware["Type"],
  middleware: (app: App) => App
): Effect.Effect<void> => {
  let isOutermost = false
  const retrieve = Effect.map(service.retrieve, (inner) => {
    isOutermost = true
    return (app: App) => middleware(inner(app) as App)
  })
  Object.assign(service, { retrieve })
  return service.add((app) => (isOutermost ? app : middleware(app as App)))
}

const notAttached =
  "HttpErrors.layer is not attached to this server, so failures get empty answers. Provide it to HttpApiBuilder.api, in the same Layer as the server. Load effect-errdetail and @effect/platform there in the same way: both by import, or both by require."

/**
 * A server that has another instance of `HttpApiBuilder.Middleware` never runs our middleware. To make that known, each
 * request runs `check`, which logs one error unless `attach` has been called.
 */
const watchAttachment = () => {
  let isSettled = false
  const attach = (): void => {
    isSettled = true
  }
  const check = Effect.sync(() => {
    const fiber = isSettled ? undefined : runningFiber()
    isSettled = true
    if (fiber) runDetached(fiber, Effect.logError(notAttached))
  })
  return { attach, check }
}

/**
 * Answers a route's declared errors. `HttpLayerRouter.addHttpApi` encodes them around each route, before the router's
 * middleware could see them.
 */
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
    // The app still fails, so that the server's middleware sees the Cause. But that Cause now has our response, and the
    // type says that the caller has nothing left to handle.
    return serveGuarded(app, config, { onEnter }) as App<never, never>
  }
}
