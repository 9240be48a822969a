import { createServer } from "node:http"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Effect, Layer } from "effect"
import { Errors, HttpErrors } from "effect-errdetail/v4"
import { SqlErrors } from "effect-errdetail/v4/sql"
import { HttpClient, HttpRouter, HttpServer } from "effect/http"
import { HttpApiBuilder, HttpApiClient } from "effect/http-api"
import type { SqlError } from "effect/sql"
import { Api, apis } from "./api.js"
import { EmailTaken, SlowDown } from "./errors.js"
import { type FailureOf, same, type TagOf } from "./types.js"

export const usersOf = (api: typeof Api) =>
  HttpApiBuilder.group(api, "users", (handlers) =>
    handlers.handle("create", ({ payload }) => Effect.fail(new EmailTaken(payload)))
  )

export const errorLayer = HttpErrors.layer(Api, { map: SqlErrors.classify })
export const reference = HttpErrors.reference(Api)

export const ways = () => {
  const withoutLayer = HttpApiBuilder.layer(Api).pipe(
    Layer.provide(usersOf(Api)),
    Layer.provide(HttpServer.layerServices)
  )
  // @ts-expect-error The layer is missing.
  HttpRouter.toWebHandler(withoutLayer)
  HttpRouter.toWebHandler(Layer.merge(Layer.provide(withoutLayer, errorLayer), reference))
  // @ts-expect-error An error that the endpoint does not declare.
  HttpApiBuilder.group(Api, "users", (handlers) => handlers.handle("create", () => Effect.fail(new SlowDown())))
  HttpApiBuilder.group(Api, "users", (handlers) =>
    handlers.handle("create", () => Effect.fail(new Errors.InvalidArgument()))
  )

  const global = HttpRouter.middleware(HttpErrors.middleware(), { global: true })
  HttpRouter.toWebHandler(Layer.mergeAll(global, HttpRouter.add("GET", "/", Effect.fail(new SlowDown()))))
}

export const stock = Effect.flatMap(HttpApiClient.make(Api), (client) =>
  client.users.create({ payload: { email: "" } })
)
same<
  Extract<TagOf<FailureOf<typeof stock>>, "EmailTaken" | "InvalidArgument" | "BadGateway">,
  "EmailTaken" | "InvalidArgument"
>()

export const failing = Effect.flatMap(HttpClient.HttpClient, (client) =>
  client.pipe(HttpErrors.failOnError({ errors: [SlowDown] })).get("/")
)
same<Extract<FailureOf<typeof failing>, SlowDown | EmailTaken>, SlowDown>()

export const inTransaction = (effect: Effect.Effect<number, SqlError.SqlError | EmailTaken>) =>
  SqlErrors.transaction(effect)
same<FailureOf<ReturnType<typeof inTransaction>>, EmailTaken | SqlErrors.Classified>()

const routes = apis.map(({ api }) =>
  HttpApiBuilder.layer(api).pipe(Layer.provide(usersOf(api)), Layer.provide(HttpErrors.layer(api)))
)

HttpRouter.serve(Layer.mergeAll(Layer.empty, ...routes)).pipe(
  Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: Number(process.env.PORT) })),
  Layer.launch,
  NodeRuntime.runMain
)
