// An ES module that uses that package, so the process holds both builds.
import assert from "node:assert/strict"
import { FetchHttpClient, HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpServer } from "@effect/platform"
import { Effect, Layer, Schema } from "effect"
import { ApiError, Errors, HttpErrors } from "effect-errdetail"
import { EmailTaken, format, register } from "./shared.cjs"

const create = HttpApiEndpoint.post("create", "/users").setPayload(Schema.Struct({ email: Schema.String }))
const Users = HttpApiGroup.make("users").add(create.addError(EmailTaken))
export const Api = HttpErrors.api(HttpApi.make("shop").add(Users), { format })

const UsersLive = HttpApiBuilder.group(Api, "users", (handlers) =>
  handlers.handle("create", ({ payload }) => ApiError.withContext(register(payload.email), "registering"))
)
const ApiLive = HttpApiBuilder.api(Api).pipe(Layer.provide([UsersLive, HttpErrors.layer(Api)]))
const { dispose, handler } = HttpApiBuilder.toWebHandler(Layer.merge(ApiLive, HttpServer.layerContext))

const failureFor = (email: string) =>
  HttpErrors.client(Api, { baseUrl: "http://localhost" }).pipe(
    Effect.flatMap((client) => client.users.create({ payload: { email } })),
    Effect.flip,
    Effect.provide(FetchHttpClient.layer),
    Effect.provideService(FetchHttpClient.Fetch, (url, init) => handler(new Request(url, init))),
    Effect.runPromise
  )

const taken = await failureFor("ada@example.com")
assert.ok(taken instanceof EmailTaken)
assert.deepEqual([taken.email, taken.remote?.format], ["ada@example.com", "problem"])

const invalid = await failureFor("")
assert.ok(invalid instanceof Errors.InvalidArgument)
assert.equal(invalid.details[0]?.field, "email")

assert.ok(ApiError.is(Effect.runSync(Effect.flip(register(""))), "BadRequest"))
await dispose()
