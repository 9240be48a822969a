import type * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import * as HttpLayerRouter from "@effect/platform/HttpLayerRouter"
import * as HttpRouter from "@effect/platform/HttpRouter"
import { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import * as OpenApi from "@effect/platform/OpenApi"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type { AnyApi } from "../api/api.js"
import { bindingOf } from "../api/binding.js"
import { referenceRoutes } from "./routes.js"
import type { ReferenceOptions } from "./site.js"

/** The type of `HttpErrors.reference`. */
export type MakeReference = (api: HttpApi.HttpApi.Any, options?: ReferenceOptions) => Layer.Layer<never>

export const reference: MakeReference = (api, options) => {
  const binding = bindingOf<AnyApi>(api, "reference")
  const title = Option.getOrUndefined(Context.getOption(binding.source.annotations, OpenApi.Title))
  const routes = referenceRoutes(binding, title, options)
  return HttpApiBuilder.Router.use((router) =>
    Effect.gen(function* () {
      const layerRouter = yield* Effect.serviceOption(HttpLayerRouter.HttpRouter)
      for (const { path, handler } of routes) {
        const respond = Effect.flatMap(Effect.zip(HttpServerRequest, HttpRouter.params), ([request, { code }]) =>
          handler(request, code)
        )
        // The type of `add` asks the user to handle the route's NotFound, which HttpErrors.layer does.
        yield* layerRouter._tag === "Some"
          ? (layerRouter.value.add("GET", path, respond) as Effect.Effect<void>)
          : router.get(path, respond)
      }
    })
  )
}
