// A service that knows nothing of this package. ../../../adoption.js writes its errors.ts, and changes three lines here.
import { Effect, Layer, Redacted, Schema } from "effect"
import { HttpRouter, HttpServerRequest, HttpServerResponse } from "effect/http"
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiMiddleware,
  HttpApiSecurity
} from "effect/http-api"
import { BadToken, declared, ofHandlers, ofMiddleware, Suspended } from "./errors.js"

class Auth extends HttpApiMiddleware.Service<Auth>()("Auth", {
  error: BadToken,
  security: { bearer: HttpApiSecurity.bearer }
}) {}

class Standing extends HttpApiMiddleware.Service<Standing>()("Standing", { error: Suspended }) {}

const Actions = HttpApiGroup.make("actions")
  .add(
    HttpApiEndpoint.post("run", "/actions", {
      payload: Schema.Struct({ name: Schema.String }),
      success: Schema.String,
      error: declared
    })
  )
  .middleware(Auth)

export const Api = HttpApi.make("stock").add(Actions).middleware(Standing)

const ActionsLive = HttpApiBuilder.group(Api, "actions", (handlers) =>
  handlers.handle("run", ({ payload: { name } }) =>
    name in ofHandlers ? Effect.fail(ofHandlers[name as keyof typeof ofHandlers]) : Effect.succeed("done")
  )
)

const isFrom = (caller: string) =>
  Effect.map(HttpServerRequest.HttpServerRequest, ({ headers }) => headers.authorization === `Bearer ${caller}`)

const AuthLive = Layer.succeed(Auth, {
  bearer: (app, { credential }) => (Redacted.value(credential) === "BadToken" ? ofMiddleware.BadToken : app)
})

const StandingLive = Layer.succeed(Standing, (app) =>
  Effect.andThen(Effect.when(ofMiddleware.Suspended, isFrom("Suspended")), app)
)

const tooMany = HttpServerResponse.empty({ status: 429, headers: { "retry-after": "7" } })

const RateLimit = HttpRouter.middleware(
  (app) => Effect.flatMap(isFrom("greedy"), (isGreedy) => (isGreedy ? Effect.succeed(tooMany) : app)),
  { global: true }
)

const Routes = HttpApiBuilder.layer(Api).pipe(
  Layer.provide(RateLimit),
  Layer.provide(ActionsLive),
  Layer.provide([AuthLive, StandingLive])
)

export const Serving = HttpRouter.serve(Routes)

export { FetchHttpClient } from "effect/http"
export { HttpApiClient } from "effect/http-api"
