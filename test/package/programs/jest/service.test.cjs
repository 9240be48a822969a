// Jest loads CommonJS only, and in a realm of its own: what Node makes is no instance of the Error or Promise in here.
const { createServer } = require("node:http")
const Platform = require("@effect/platform")
const { NodeHttpServer } = require("@effect/platform-node")
const { Effect, FastCheck, Layer, Logger, ManagedRuntime, Schema } = require("effect")
const { ApiError, Errors, HttpErrors, Wire } = require("effect-errdetail")
const { readError } = require("effect-errdetail/plain")
const { arbitraryError, assertResponse } = require("effect-errdetail/testing")

const { FetchHttpClient, HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpServer } = Platform

class EmailTaken extends ApiError.define()("EmailTaken", { kind: "AlreadyExists", fields: { email: Schema.String } }) {}

const create = HttpApiEndpoint.post("create", "/users").setPayload(Schema.Struct({ email: Schema.String }))
const Users = HttpApiGroup.make("users").add(create.addError(EmailTaken)).add(HttpApiEndpoint.get("crash", "/crash"))
const Api = HttpErrors.api(HttpApi.make("shop").add(Users))

const UsersLive = HttpApiBuilder.group(Api, "users", (handlers) =>
  handlers
    .handle("create", ({ payload }) => new EmailTaken(payload))
    .handle("crash", () => Effect.promise(() => require("node:fs/promises").readFile("no-such-file")))
)

const logs = []
const runtime = ManagedRuntime.make(
  HttpApiBuilder.serve().pipe(
    Layer.provide(HttpApiBuilder.api(Api)),
    Layer.provide([UsersLive, HttpErrors.layer(Api)]),
    Layer.provideMerge(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 })),
    Layer.provide(
      Logger.replace(
        Logger.defaultLogger,
        Logger.map(Logger.stringLogger, (line) => logs.push(line))
      )
    )
  )
)

let baseUrl
beforeAll(async () => {
  baseUrl = await runtime.runPromise(HttpServer.addressFormattedWith(Effect.succeed))
})
afterAll(() => runtime.dispose())

const post = (body) =>
  fetch(`${baseUrl}/users`, { method: "POST", headers: { "content-type": "application/json" }, body })

test("a declared error is answered, and the client fails with its class", async () => {
  await assertResponse(await post('{"email":"ada@example.com"}'), EmailTaken, { email: "ada@example.com" })
  const error = await HttpErrors.client(Api, { baseUrl }).pipe(
    Effect.flatMap((client) => client.users.create({ payload: { email: "ada@example.com" } })),
    Effect.flip,
    Effect.provide(FetchHttpClient.layer),
    Effect.runPromise
  )
  expect(error).toBeInstanceOf(EmailTaken)
})

test("bad requests are explained", async () => {
  expect(await readError(await post("{}"))).toMatchObject({ status: 400, details: [{ field: "email" }] })
  await assertResponse(await post("{"), Errors.InvalidJson)
})

test("a defect from Node is hidden from the caller, and logged", async () => {
  const body = await (await fetch(`${baseUrl}/crash`)).text()
  expect(JSON.parse(body).error.code).toBe("UNKNOWN")
  expect(body).not.toContain("no-such-file")
  expect(logs.filter((line) => line.includes("no-such-file"))).toHaveLength(1)
})

test("the arbitraries work with Effect's copy of fast-check", () => {
  const keepsItsField = (error) => Wire.decode(Wire.encode(error), { errors: [EmailTaken] }).email === error.email
  FastCheck.assert(FastCheck.property(arbitraryError(EmailTaken), keepsItsField), { seed: 1, numRuns: 20 })
})
