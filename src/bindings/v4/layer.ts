import { groupBy } from "effect/Array"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import * as HttpRouter from "effect/http/HttpRouter"
import type * as HttpServerRequest from "effect/http/HttpServerRequest"
import * as Layer from "effect/Layer"
import type { unhandled } from "effect/Types"
import type { ApiError } from "../../errors/model.js"
import { bindingOf } from "../../features/api/binding.js"
import type { Endpoint } from "../../features/api/endpoint.js"
import { handOver } from "../../features/serving/handOver.js"
import type { LayerOptions, MiddlewareOptions } from "../../features/serving/options.js"
import { makeRoutes, routeOf } from "../../features/serving/routes.js"
import { type App, type Place, serve } from "../../features/serving/serve.js"
import { makeService } from "../../features/serving/service.js"
import { addOutermost, mapAddedRoutes } from "../router.js"
import { type ErrorLayer, middlewareKeys } from "./api.js"
import { mendRequest } from "./earlyRequest.js"
import { unlessInTest, withEndpointAnswers } from "./endpointAnswers.js"
import { withEventWriter } from "./eventWriter.js"
import { Plan } from "./plan.js"
import { withRequestNotes } from "./requestNotes.js"

/** The type of `HttpErrors.layer`. */
export type MakeLayer = (
  api: HttpApi.Constraint,
  options?: LayerOptions
) => Layer.Layer<ErrorLayer<ApiError>, never, HttpRouter.HttpRouter>

/** An app whose failures all have their answer. HttpRouter's marker for other routes' errors stays, as it insists. */
export type Middleware = <E, R>(app: App<E, R>) => App<Extract<E, unhandled>, R | HttpServerRequest.HttpServerRequest>

type EndpointMiddleware = (app: App, options: { readonly endpoint: HttpApiEndpoint.Top }) => App

/** For its router the platform doubles a colon that starts no parameter, and marks the end of a parameter before one. */
const keyOf = ({ method, path }: Pick<Endpoint, "method" | "path">): string =>
  `${method} ${path.replaceAll("::", ":").replaceAll("(.*?)", "")}`

const unboundHandler = ({ id }: Endpoint): Error =>
  new Error(
    `HttpErrors.layer: the handler of "${id}" was built from an API that is not bound. Pass the API that HttpErrors.api returned to HttpApiBuilder.group.`
  )

/** The platform spells such a path, like `/rows/:id:cancel`, in another way for its router. */
const hasInnerColon = (path: string): boolean => /[^/]:/.test(path)

const aroundRouter: Place = { handOver: unlessInTest(handOver), onEnter: mendRequest }

export const layer: MakeLayer = (api, options = {}) => {
  const binding = bindingOf(api, "layer")
  const { endpoints } = binding
  const keys = middlewareKeys(binding.serviceKey)
  const build = Effect.gen(function* () {
    const router = yield* HttpRouter.HttpRouter
    const service = makeService(
      binding.options,
      options,
      makeRoutes(endpoints.filter(({ path }) => !hasInnerColon(path)).map(routeOf), yield* HttpRouter.RouterConfig)
    )
    yield* addOutermost(router, (app) => serve(app, service, aroundRouter))

    const built = new Set<string>()
    const innermost: EndpointMiddleware = (app, { endpoint }) => {
      const plan = Context.getUnsafe(endpoint.annotations, Plan)
      return withEventWriter(withRequestNotes(app, plan, endpoint, service), plan.events)
    }
    const outermost: EndpointMiddleware = (app, { endpoint }) => {
      built.add(keyOf(endpoint))
      return withEndpointAnswers(app, Context.getUnsafe(endpoint.annotations, Plan), endpoint, service)
    }
    const byRoute = groupBy(endpoints, keyOf)
    mapAddedRoutes(router, Effect.serviceOption(keys.outermost), (route) => {
      const endpoint = byRoute[keyOf(route)]?.[0]
      if (endpoint && !built.has(keyOf(route))) throw unboundHandler(endpoint)
      if (endpoint && hasInnerColon(endpoint.path)) service.routes.add({ ...routeOf(endpoint), path: route.path })
      return route
    })
    return Context.makeUnsafe<ErrorLayer<ApiError>>(
      new Map([
        [keys.innermost.key, innermost],
        [keys.outermost.key, outermost]
      ])
    )
  })
  return Layer.effectContext(build)
}

export const middleware = (options: MiddlewareOptions = {}): Middleware => {
  const service = makeService(options, options, makeRoutes([]))
  const onEnter: Place["onEnter"] = (exchange, fiber) => {
    exchange.service = service
    mendRequest(exchange, fiber)
  }
  // A failure still travels on, for the server's middleware to see, but none is left for the caller to handle.
  return (app) => serve(app, service, { onEnter }) as App<never, never>
}
