// What HttpErrors.layer tries on Effect 3 before it serves.
import { isSchemaFailure } from "#adapter/platformErrors.js"
import { once } from "#core/cached.js"
import * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import * as HttpApiEndpoint from "@effect/platform/HttpApiEndpoint"
import * as HttpApiGroup from "@effect/platform/HttpApiGroup"
import { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { isParseError } from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { requireAssumptions } from "../../features/assumptions.js"

/** What an endpoint fails with when its result fails its schema. The value is long, in case a message is shortened. */
const failureOfBadResult = (): unknown => {
  const endpoint = HttpApiEndpoint.get("run", "/").addSuccess(Schema.Struct({ id: Schema.Number }))
  const api = HttpApi.make("trial").add(HttpApiGroup.make("trial").add(endpoint))
  const handlers = HttpApiBuilder.group(api, "trial", (builder) =>
    builder.handle("run", () => Effect.succeed({ id: "x".repeat(10_000) as never }))
  )
  return Effect.flatMap(HttpApiBuilder.Router.router, Effect.flip).pipe(
    Effect.provide(Layer.merge(handlers, HttpApiBuilder.Router.Live)),
    Effect.provideService(HttpServerRequest, { method: "GET", url: "/", headers: {} } as HttpServerRequest),
    (trial) => Effect.runSync(trial as Effect.Effect<unknown, unknown>)
  )
}

/** An HttpApiDecodeError that is taken for one which the service wrote is sent to the caller, with the data in it. */
const knowsBadResults = /* @__PURE__ */ once(() => {
  const failure = failureOfBadResult()
  return isSchemaFailure(failure) || isParseError(failure)
})

export const checkEffect = (): Effect.Effect<void> =>
  requireAssumptions("HttpErrors.layer", [
    {
      that: "the HttpApiDecodeError that HttpApiBuilder makes of a ParseError repeats its first issue in its message",
      holds: knowsBadResults
    }
  ])
