// `HttpErrors.layer` and `HttpErrors.middleware` on Effect 4. The layer puts `serve` around the router, and implements
// the two HttpApiMiddlewares that `HttpErrors.api` has added to each endpoint: `Innermost`, which sees a request as its
// handler does, and `Outermost`, which answers declared errors after the service's own middleware has seen them.
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import * as HttpRouter from "effect/http/HttpRouter"
import type * as HttpServerRequest from "effect/http/HttpServerRequest"
import * as Layer from "effect/Layer"
import type { unhandled } from "effect/Types"
import type { AnyApi, ErrorLayer } from "../api/api.js"
import { bindingOf } from "../api/binding.js"
import type { Endpoint } from "../api/endpoint.js"
import { Innermost, Outermost } from "../api/middlewareKeys.js"
import { Plan } from "../api/plan.js"
import type { ApiError } from "../error/model.js"
import { checkEffect } from "./assumptions.js"
import { makeLayerConfig } from "./config/layerConfig.js"
import type { LayerOptions, MiddlewareOptions } from "./config/options.js"
import { makeRoutes, routeOf } from "./config/routes.js"
import { mendRequest } from "./endpoint/earlyRequest.js"
import { unlessInTest, withEndpointAnswers } from "./endpoint/endpointAnswers.js"
import { withEventWriter } from "./endpoint/eventWriter.js"
import { failRefused } from "./endpoint/refusedRequest.js"
import { withRequestNotes } from "./endpoint/requestNotes.js"
import { restoreFailures } from "./endpoint/undeclaredFailures.js"
import { type App, noteReached } from "./failure/exchange.js"
import { failWithResponse } from "./failure/failWithResponse.js"
import { type ServeOptions, serve } from "./failure/serve.js"
import { addOutermost, mapAddedRoutes, originalOf } from "./router.js"
import { type BuiltLayer, joinRouter, layerFor, routeKeyOf } from "./sharedRouter.js"

/** The type of `HttpErrors.layer`. */
export type MakeLayer = (
  api: HttpApi.Constraint,
  options?: LayerOptions
) => Layer.Layer<ErrorLayer<ApiError>, never, HttpRouter.HttpRouter>

/** An app whose failures are all answered. HttpRouter's types require its marker for other routes' errors. */
export type Middleware = <E, R>(app: App<E, R>) => App<Extract<E, unhandled>, R | HttpServerRequest.HttpServerRequest>

type EndpointMiddleware = (app: App, options: { readonly endpoint: HttpApiEndpoint.Top }) => App

const unboundHandler = ({ id }: Endpoint): Error =>
  new Error(
    `HttpErrors.layer: the handler of "${id}" was built from an API that is not bound. Pass the API that HttpErrors.api returned to HttpApiBuilder.group. A plugin can bind an API of its own.`
  )

const aroundRouter: ServeOptions = {
  failWithResponse: unlessInTest(failWithResponse),
  directPath: failRefused,
  restoreFailures,
  onEnter: mendRequest
}

export const layer: MakeLayer = (api, options = {}) => {
  const { source, endpoints, serviceKey, options: apiOptions } = bindingOf<AnyApi>(api, "layer")
  const build = Effect.gen(function* () {
    yield* checkEffect(source)
    const router = yield* HttpRouter.HttpRouter
    const original = originalOf(router, Context.get(yield* Layer.build(HttpRouter.layer), HttpRouter.HttpRouter))
    const config = makeLayerConfig(
      apiOptions,
      options,
      makeRoutes(endpoints.map(routeOf), yield* HttpRouter.RouterConfig)
    )
    yield* addOutermost(original, (app) => serve(app, config, aroundRouter))

    const own: BuiltLayer = {
      serviceKey,
      config,
      endpoints: new Map(endpoints.toReversed().map((endpoint) => [routeKeyOf(endpoint), endpoint])),
      handled: new Set()
    }
    const layers = joinRouter(original, own)
    const answering = ({ annotations }: HttpApiEndpoint.Top) =>
      layerFor(Context.getUnsafe(annotations, Plan), [own, ...layers])
    const innermost: EndpointMiddleware = (app, { endpoint }) => {
      const { layer, plan } = answering(endpoint)
      return withEventWriter(withRequestNotes(app, plan, endpoint, layer.config), plan.events)
    }
    const outermost: EndpointMiddleware = (app, { endpoint }) => {
      const { layer, plan } = answering(endpoint)
      layer.handled.add(routeKeyOf(endpoint))
      return withEndpointAnswers(app, plan, endpoint, layer.config)
    }

    mapAddedRoutes(router, original, (route, prefix) =>
      Effect.map(Effect.context(), (context) => {
        const key = routeKeyOf(route)
        const endpoint = own.endpoints.get(key)
        if (endpoint === undefined) return route
        const provided = layers.filter(
          (each) => Context.getOrUndefined(context, Context.Service(each.serviceKey)) === each
        )
        if (provided.includes(own) && !layers.some(({ handled }) => handled.has(key))) throw unboundHandler(endpoint)
        // The route is this layer's if the layer was provided to it. Where no layer was, one may have been provided to
        // the handlers alone, and the route is that layer's.
        if (provided.length > 0 ? provided.includes(own) : own.handled.has(key))
          config.routes.mount(endpoint, prefix === "" ? route.path : HttpRouter.prefixPath(route.path, prefix))
        return route
      })
    )
    return Context.makeUnsafe<ErrorLayer<ApiError>>(
      new Map<string, unknown>([
        [serviceKey, own],
        [Innermost.key, innermost],
        [Outermost.key, outermost]
      ])
    )
  })
  return Layer.effectContext(build)
}

export const middleware = (options: MiddlewareOptions = {}): Middleware => {
  const config = makeLayerConfig(options, options, makeRoutes([]))
  const onEnter: ServeOptions["onEnter"] = (exchange, fiber) => {
    noteReached(exchange, config)
    mendRequest(exchange, fiber)
  }
  // The app still fails, so that the server's middleware sees the Cause. But that Cause now has our response, and the
  // type says that the caller has nothing left to handle.
  return (app) => serve(app, config, { restoreFailures, onEnter }) as App<never, never>
}
