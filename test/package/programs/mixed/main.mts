// An ES module that uses that package, so the process holds both builds.
import assert from "node:assert/strict"
import { FetchHttpClient, HttpApiBuilder, HttpServer } from "@effect/platform"
import { Effect, Layer, Logger } from "effect"
import { ApiError, HttpErrors } from "effect-errdetail"
import { Api, EmailTaken, errorLayer, register } from "./shared.cjs"

const UsersLive = HttpApiBuilder.group(Api, "users", (handlers) =>
  handlers.handle("create", ({ payload }) => ApiError.withContext(register(payload.email), "registering"))
)
const logs: Array<string> = []
const recordLogs = Logger.replace(
  Logger.defaultLogger,
  Logger.make(({ message }) => logs.push(String(message)))
)
const serve = (layer: typeof errorLayer) => {
  const ApiLive = HttpApiBuilder.api(Api).pipe(Layer.provide([UsersLive, layer]))
  return HttpApiBuilder.toWebHandler(Layer.mergeAll(ApiLive, HttpServer.layerContext, recordLogs))
}
const { dispose, handler } = serve(HttpErrors.layer(Api))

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
assert.ok(ApiError.is(invalid, "InvalidArgument"))
assert.equal(ApiError.details(invalid)[0]?.field, "email")

assert.ok(ApiError.is(Effect.runSync(Effect.flip(register(""))), "BadRequest"))
assert.equal(logs.join(), "")
await dispose()

// The CommonJS build's layer cannot hook into this copy of the platform, and says so once.
const detached = serve(errorLayer)
for (const _ of [1, 2]) await detached.handler(new Request("http://localhost/users", { method: "POST", body: "{}" }))
assert.equal(logs.filter((line) => line.includes("both by import, or both by require")).length, 1)
await detached.dispose()
