// A service that knows nothing of this package. ../../../adoption.js writes its errors.ts, and changes three lines here.
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiMiddleware,
  HttpApiSecurity,
  HttpServerRequest,
  HttpServerResponse
} from "@effect/platform"
import { Effect, Layer, Redacted, Schema } from "effect"
import { BadToken, declared, ofHandlers, ofMiddleware, Suspended } from "./errors.js"

class Auth extends HttpApiMiddleware.Tag<Auth>()("Auth", {
  failure: BadToken,
  security: { bearer: HttpApiSecurity.bearer }
}) {}

class Standing extends HttpApiMiddleware.Tag<Standing>()("Standing", { failure: Suspended }) {}

const Actions = HttpApiGroup.make("actions")
  .add(
    HttpApiEndpoint.post("run", "/actions")
      .setPayload(Schema.Struct({ name: Schema.String }))
      .addSuccess(Schema.String)
      .addError(Schema.Union(...declared))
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
  bearer: (token) => (Redacted.value(token) === "BadToken" ? ofMiddleware.BadToken : Effect.void)
})

const StandingLive = Layer.succeed(Standing, Effect.whenEffect(ofMiddleware.Suspended, isFrom("Suspended")))

const tooMany = HttpServerResponse.empty({ status: 429, headers: { "retry-after": "7" } })

const RateLimit = HttpApiBuilder.middleware((app) =>
  Effect.flatMap(isFrom("greedy"), (isGreedy) => (isGreedy ? Effect.succeed(tooMany) : app))
)

export const Serving = HttpApiBuilder.serve().pipe(
  Layer.provide(RateLimit),
  Layer.provide(HttpApiBuilder.api(Api)),
  Layer.provide(ActionsLive),
  Layer.provide([AuthLive, StandingLive])
)

export { FetchHttpClient, HttpApiClient } from "@effect/platform"
