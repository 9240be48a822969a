import { createServer } from "node:http"
import {
  HttpApiBuilder,
  HttpApiClient,
  HttpApiError,
  HttpClient,
  HttpLayerRouter,
  HttpRouter,
  HttpServer,
  HttpServerResponse
} from "@effect/platform"
import { NodeHttpServer, NodeRuntime } from "@effect/platform-node"
import type { SqlError } from "@effect/sql"
import { Effect, Layer, Schema } from "effect"
import { Errors, HttpErrors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { Api, apis } from "./api.js"
import { EmailTaken, SlowDown } from "./errors.js"
import { type FailureOf, same, type TagOf } from "./types.js"

export const usersOf = (api: typeof Api) =>
  HttpApiBuilder.group(api, "users", (handlers) => handlers.handle("create", ({ payload }) => new EmailTaken(payload)))

export const errorLayer = HttpErrors.layer(Api, {
  map: SqlErrors.classify,
  onError: (error, { route }) => Effect.log(error.code, route)
})
export const reference = HttpErrors.reference(Api)

export const ways = () => {
  const withoutLayer = HttpApiBuilder.api(Api).pipe(Layer.provide(usersOf(Api)))
  // @ts-expect-error The layer is missing.
  HttpApiBuilder.toWebHandler(Layer.merge(withoutLayer, HttpServer.layerContext))
  const ApiLive = Layer.provide(withoutLayer, errorLayer)
  HttpApiBuilder.toWebHandler(Layer.mergeAll(ApiLive, HttpServer.layerContext, reference))
  // @ts-expect-error An error that the endpoint does not declare.
  HttpApiBuilder.group(Api, "users", (handlers) => handlers.handle("create", () => new SlowDown()))
  HttpApiBuilder.group(Api, "users", (handlers) => handlers.handle("create", () => new Errors.InvalidArgument()))
  const refused = Schema.decodeUnknown(Schema.Never)(null).pipe(
    Effect.catchAll(HttpApiError.HttpApiDecodeError.refailParseError)
  )
  HttpApiBuilder.group(Api, "users", (handlers) => handlers.handle("create", () => refused))

  const router = HttpRouter.empty.pipe(HttpRouter.get("/", Effect.as(new SlowDown(), HttpServerResponse.empty())))
  const plain: Layer.Layer<never, never, HttpServer.HttpServer> = router.pipe(
    HttpErrors.middleware(),
    HttpServer.serve()
  )
  const global = HttpLayerRouter.middleware(HttpErrors.middleware(), { global: true })
  HttpLayerRouter.toWebHandler(Layer.mergeAll(global, HttpLayerRouter.add("GET", "/", new SlowDown())))
  return plain
}

export const stock = Effect.flatMap(HttpApiClient.make(Api), (client) =>
  client.users.create({ payload: { email: "" } })
)
same<
  Extract<TagOf<FailureOf<typeof stock>>, "EmailTaken" | "InvalidArgument" | "BadGateway" | "HttpApiDecodeError">,
  "EmailTaken" | "InvalidArgument" | "HttpApiDecodeError"
>()

export const failing = Effect.flatMap(HttpClient.HttpClient, (client) =>
  client.pipe(HttpErrors.failOnError({ errors: [SlowDown] })).get("/")
)
same<Extract<FailureOf<typeof failing>, SlowDown | EmailTaken>, SlowDown>()

export const inTransaction = (effect: Effect.Effect<number, SqlError.SqlError | EmailTaken>) =>
  SqlErrors.transaction(effect)
same<FailureOf<ReturnType<typeof inTransaction>>, EmailTaken | SqlErrors.Classified>()

// Without `fresh`, the oldest platform in the peer range would add the routes of each API again for the next.
const routes = apis.map(({ api }) =>
  HttpLayerRouter.addHttpApi(api).pipe(Layer.provide([usersOf(api), HttpErrors.layer(api)]), Layer.fresh)
)

HttpLayerRouter.serve(Layer.mergeAll(Layer.empty, ...routes)).pipe(
  Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: Number(process.env.PORT) })),
  Layer.launch,
  NodeRuntime.runMain
)
