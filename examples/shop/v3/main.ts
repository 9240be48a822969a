import { createServer } from "node:http"
import { HttpServer } from "@effect/platform"
import { NodeHttpServer, NodeRuntime } from "@effect/platform-node"
import { Config, Effect, Layer } from "effect"
import { Database } from "../database.js"
import { printHints } from "../hints.js"
import { Api } from "./api.js"
import { serve } from "./server.js"

const Shop = Effect.gen(function* () {
  const port = yield* Config.integer("PORT").pipe(Config.withDefault(3000))
  const file = yield* Config.string("SHOP_DB").pipe(Config.withDefault("shop.db"))
  return Layer.effectDiscard(HttpServer.addressFormattedWith(printHints)).pipe(
    Layer.provide(serve(Api)),
    Layer.provide(Database(file)),
    Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port }))
  )
})

NodeRuntime.runMain(Layer.launch(Layer.unwrapEffect(Shop)))
