import { createServer } from "node:http"
import { NodeHttpServer, NodeRuntime } from "@effect/platform-node"
import { Config, Effect, Layer } from "effect"
import { HttpServer } from "effect/http"
import { Database } from "../database.js"
import { printHints } from "../hints.js"
import { Api } from "./api.js"
import { serve } from "./server.js"

const Shop = Effect.gen(function* () {
  const port = yield* Config.Int("PORT").pipe(Config.withDefault(3000))
  const file = yield* Config.String("SHOP_DB").pipe(Config.withDefault("shop.db"))
  return Layer.effectDiscard(HttpServer.addressFormattedWith(printHints)).pipe(
    Layer.provide(serve(Api)),
    Layer.provide(Database(file)),
    Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port }))
  )
})

NodeRuntime.runMain(Layer.launch(Layer.unwrap(Shop)))
