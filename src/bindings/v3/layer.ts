import type * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import * as HttpLayerRouter from "@effect/platform/HttpLayerRouter"
import * as HttpRouter from "@effect/platform/HttpRouter"
import type * as HttpServerRequest from "@effect/platform/HttpServerRequest"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as Layer from "effect/Layer"
import { hasProperty, isTagged } from "effect/Predicate"
import type { ClaimFailure } from "../../features/serving/answer.js"
import { bindingOf, withMembers } from "../../features/api/binding.js"
import { explain, requestInput, wrongBodyType } from "../../features/requests/checkRequest.js"
import { type Exchange, makeService, matchOf } from "../../features/serving/exchange.js"
import type { LayerOptions, MiddlewareOptions } from "../../features/serving/options.js"
import { makeRoutes, type Route, routeOf } from "../../features/serving/routes.js"
import { type App, claimRespondable, serve } from "../../features/serving/serve.js"
import { type AnyApi, type ErrorLayer, serviceTag } from "./api.js"
import { guardBody } from "./requestBody.js"
import type { ApiService } from "./requestHooks.js"
import { currentExchange, withFiber } from "#adapter/server.js"
import { stopOnShutdown } from "./shutdown.js"

/** The type of `HttpErrors.layer`. */
export type MakeLayer = (api: HttpApi.HttpApi.Any, options?: LayerOptions) => Layer.Layer<ErrorLayer>

/** An app that no longer fails. HttpLayerRouter's marker for other routes' errors stays, as it insists. */
export type Middleware = <E, R>(
  app: App<E, R>
) => App<Extract<E, HttpLayerRouter.unhandled>, R | HttpServerRequest.HttpServerRequest>

/**
 * Handlers that were built from the API before it was bound have no marked schemas, and their bad requests look like
 * the server's own ParseErrors. Going through the request again tells which it was.
 */
const explainUnmarked = (exchange: Exchange) => {
  const match = exchange.endpoint === undefined ? matchOf(exchange) : undefined
  const endpoint = match?.handler.endpoint
  if (match === undefined || endpoint === undefined) return Effect.succeed(undefined)
  const { request, service } = exchange
  const wrongType = wrongBodyType(endpoint, request)
  const input = requestInput(request, match.params, match.searchParams, service)
  return wrongType ? Effect.succeed(wrongType) : explain(endpoint.parts, input, service)
}

/** Lets the platform encode the declared errors that are not ours, exactly as it would without us. */
const claimDeclared = (withoutOurs: AnyApi): Effect.Effect<ClaimFailure> =>
  Effect.map(
    HttpApiBuilder.buildMiddleware(withMembers(withoutOurs, { middlewares: new Set() })),
    (encode) => (failure, exchange) =>
      isTagged(failure, "HttpApiDecodeError")
        ? explainUnmarked(exchange)
        : Effect.matchCauseEffect(encode(Effect.fail(failure)), {
            onSuccess: (response) => Effect.succeed({ status: response.status, respond: Effect.succeed(response) }),
            onFailure: () => claimRespondable(failure, exchange)
          })
  )

export const layer: MakeLayer = (api, options = {}) => {
  const { withoutOurs, endpoints, formats, limits, serviceKey } = bindingOf<AnyApi>(api, "layer")
  const byRoute = new Map(endpoints.map((endpoint) => [`${endpoint.method} ${endpoint.path}`, endpoint]))
  const build = Effect.gen(function* () {
    const layerRouter = yield* Effect.serviceOption(HttpLayerRouter.HttpRouter)
    const config =
      layerRouter._tag === "Some"
        ? yield* HttpLayerRouter.RouterConfig
        : yield* FiberRef.get(HttpRouter.currentRouterConfig)
    const service: ApiService = {
      ...makeService({ format: formats, limits }, options, makeRoutes(endpoints.map(routeOf), config)),
      endpointOf: (method, path) => byRoute.get(`${method} ${path}`)
    }
    const hooks = { claim: yield* claimDeclared(withoutOurs), ...(yield* stopOnShutdown) }
    const around = <R>(app: App<unknown, R>) => serve(app, service, hooks)

    // Middleware that is added runs in the order of the layers. Wrapping the finished app puts ours outside all of it.
    const middleware = yield* HttpApiBuilder.Middleware
    const retrieve = Effect.map(middleware.retrieve, (inner) => (app: App) => around(inner(app)))
    Object.assign(middleware, { retrieve })
    if (layerRouter._tag === "Some") {
      const { asHttpEffect } = layerRouter.value
      Object.assign(layerRouter.value, { asHttpEffect: () => around(asHttpEffect()) })
    }

    // Runs on each of this API's routes: with several APIs on one router, it says whose format and hooks apply.
    const claimRequest = withFiber((fiber) => {
      const exchange = currentExchange(fiber)
      if (exchange !== undefined) exchange.service = service
      return Effect.void
    })
    return Context.make(
      serviceTag<Effect.Effect<void>>(serviceKey),
      layerRouter._tag === "Some" ? claimRequest : Effect.void
    )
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
  const settings = makeService(options, options, makeRoutes([]))
  return (app) => {
    const service = { ...settings, routes: makeRoutes(routesOf(app)) }
    const guard = ({ request }: Exchange) => {
      if (request.method !== "GET") guardBody(request, service)
    }
    // With no API there is nothing to leave to the platform, so it cannot fail.
    return serve(app, service, { claim: claimRespondable, onEnter: guard }) as App<never, never>
  }
}
