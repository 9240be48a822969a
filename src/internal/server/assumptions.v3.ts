// What HttpErrors.layer tries on Effect 3 before it serves.
import * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import * as HttpApiEndpoint from "@effect/platform/HttpApiEndpoint"
import * as HttpApiGroup from "@effect/platform/HttpApiGroup"
import * as HttpLayerRouter from "@effect/platform/HttpLayerRouter"
import { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { isParseError } from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { type AnyApi, rewrite, serviceTag } from "../api/api.js"
import { formatsOf } from "../api/binding.js"
import { type Assumption, requireAssumptions } from "../compat/assumptions.js"
import { isSchemaFailure } from "../compat/platformErrors.js"
import { once } from "../wire/cached.js"
import type { App } from "./failure/serve.js"
import { mapAddedRoutes } from "./router.js"

const serviceKey = "effect-errdetail/Trial"

/** A bound API whose one result fails its schema. The value is long, in case a message is shortened. */
const apiWithBadResult = () => {
  const endpoint = HttpApiEndpoint.get("run", "/").addSuccess(Schema.Struct({ id: Schema.Number }))
  const source = HttpApi.make("trial").add(HttpApiGroup.make("trial").add(endpoint))
  const { bound } = rewrite(source as object as AnyApi, { formats: formatsOf({}), options: {}, serviceKey })
  const api = bound as object as typeof source
  const handlers = HttpApiBuilder.group(api, "trial", (builder) =>
    builder.handle("run", () => Effect.succeed({ id: "x".repeat(10_000) as never }))
  )
  return { api, handlers }
}

/** What an app fails with for one request. Throws if it succeeds. */
const failureOf = (app: App<unknown, unknown>): unknown =>
  Effect.flip(app).pipe(
    Effect.provideService(HttpServerRequest, { method: "GET", url: "/", headers: {} } as HttpServerRequest),
    Effect.provideService(serviceTag(serviceKey), Effect.void),
    (trial) => Effect.runSync(trial as Effect.Effect<unknown, unknown>)
  )

/** An HttpApiDecodeError that is taken for one which the service wrote is sent to the caller, with the data in it. */
const knowsBadResults = /* @__PURE__ */ once(() => {
  const routes = Layer.merge(apiWithBadResult().handlers, HttpApiBuilder.Router.Live)
  const failure = failureOf(Effect.provide(Effect.flatten(HttpApiBuilder.Router.router), routes))
  return isSchemaFailure(failure) || isParseError(failure)
})

/** `addHttpApi` puts its error encoder inside the route, so the layer sees only what that encoder has let through. */
const seesFailuresOfRoutes = /* @__PURE__ */ once(() => {
  const { api, handlers } = apiWithBadResult()
  const router = Effect.runSync(HttpLayerRouter.make)
  let wasAdded = false
  mapAddedRoutes(router, router, (route) =>
    Effect.sync(() => {
      wasAdded = true
      return route
    })
  )
  const routes = Layer.provide(HttpLayerRouter.addHttpApi(api), handlers)
  const app = Effect.suspend(() => router.asHttpEffect()).pipe(
    Effect.provide(routes),
    Effect.provideService(HttpLayerRouter.HttpRouter, router)
  )
  return failureOf(app) !== undefined && wasAdded
})

const always: ReadonlyArray<Assumption> = [
  {
    that: "the HttpApiDecodeError that HttpApiBuilder makes of a ParseError repeats its first issue in its message",
    holds: knowsBadResults
  }
]

const aboutLayerRouter: Assumption = {
  that: "HttpLayerRouter.addHttpApi gives its routes to addAll, and they encode no error of a bound API",
  holds: seesFailuresOfRoutes
}

export const checkEffect = (): Effect.Effect<void> =>
  Effect.flatMap(Effect.serviceOption(HttpLayerRouter.HttpRouter), ({ _tag }) =>
    requireAssumptions("HttpErrors.layer", _tag === "Some" ? [...always, aboutLayerRouter] : always)
  )
