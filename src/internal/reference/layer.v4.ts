import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as HttpApi from "effect/http-api/HttpApi"
import * as OpenApi from "effect/http-api/OpenApi"
import * as HttpRouter from "effect/http/HttpRouter"
import type * as Layer from "effect/Layer"
import type { AnyApi } from "../api/api.js"
import { bindingOf } from "../api/binding.js"
import { referenceRoutes } from "./routes.js"
import type { ReferenceOptions } from "./site.js"

/** The type of `HttpErrors.reference`. */
export type MakeReference = (
  api: HttpApi.Constraint,
  options?: ReferenceOptions
) => Layer.Layer<never, never, HttpRouter.HttpRouter>

export const reference: MakeReference = (api, options) => {
  const binding = bindingOf<AnyApi>(api, "reference")
  const routes = referenceRoutes(
    binding,
    Context.getOrUndefined(binding.source.annotations, OpenApi.Title),
    options
  ).map(({ path, handler }) =>
    HttpRouter.route("GET", path, (request) => Effect.flatMap(HttpRouter.params, ({ code }) => handler(request, code)))
  )
  // The type of `HttpRouter.addAll` asks the user to handle the routes' NotFound, which HttpErrors.layer does.
  return HttpRouter.addAll(routes) as Layer.Layer<never, never, HttpRouter.HttpRouter>
}
