import { Effect, Layer, References, Schema } from "effect"
import { Errors, Format, HttpErrors } from "effect-errdetail"
import { expectFailure } from "effect-errdetail/testing"
import { HttpRouter, HttpServer } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpApiTest } from "effect/http-api"
import { expect, it } from "vitest"
import { EmailTaken } from "../harness/support.js"

const outcomes = {
  fine: Effect.succeed("fine"),
  taken: Effect.fail(new EmailTaken({ email: "a@b.c", details: [{ field: "email" }] })),
  crash: Effect.die("a bug")
}

it.each([Format.errdetail(), Format.problem()])("HttpApiTest calls an API that is bound to $name", (format) => {
  const get = HttpApiEndpoint.get("get", "/:name", {
    params: { name: Schema.String },
    success: Schema.String,
    error: EmailTaken
  })
  const api = HttpErrors.api(HttpApi.make("api").add(HttpApiGroup.make("users").add(get)), { format })
  const live = HttpApiBuilder.group(api, "users", (on) => on.handle("get", ({ params }) => outcomes[params.name])).pipe(
    Layer.provideMerge(Layer.provide(HttpErrors.layer(api), HttpRouter.layer)),
    Layer.provideMerge(HttpServer.layerServices)
  )
  return Effect.gen(function* () {
    const { users } = yield* HttpApiTest.groups(api, ["users"])
    const call = (name) => users.get({ params: { name } })
    expect(yield* call("fine")).toBe("fine")
    yield* expectFailure(call("taken"), EmailTaken, { email: "a@b.c", details: [{ field: "email" }] })
    yield* expectFailure(call("crash"), Errors.Unknown)
  }).pipe(
    Effect.provide(live),
    Effect.provideService(References.MinimumLogLevel, "None"),
    Effect.scoped,
    Effect.runPromise
  )
})
