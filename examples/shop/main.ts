import { createServer } from "node:http"
import { HttpServer } from "@effect/platform"
import { NodeHttpServer, NodeRuntime } from "@effect/platform-node"
import { Config, Console, Effect, Layer } from "effect"
import { Api } from "./api.js"
import { Database } from "./database.js"
import { serve } from "./server.js"

const json = "-H 'content-type: application/json' -d"

const printHints = HttpServer.addressFormattedWith((url) =>
  Console.log(`The shop is at ${url}. Swagger UI is at ${url}/docs, and the error reference at ${url}/errors. Try:

curl -s ${url}/users ${json} '{"email":"ada#example.com","password":""}'
curl -s ${url}/users ${json} '{"email":"ada@example.com","password":"long enough"}'
curl -s ${url}/users -H 'accept: application/problem+json' ${json} '{"email":7}'
curl -si ${url}/orders/1

With the token from the second line in TOKEN:
curl -s ${url}/orders -H "authorization: Bearer $TOKEN" ${json} '{"items":[{"sku":"teapot","quantity":9}]}'
`)
)

const Shop = Effect.gen(function* () {
  const port = yield* Config.integer("PORT").pipe(Config.withDefault(3000))
  const file = yield* Config.string("SHOP_DB").pipe(Config.withDefault("shop.db"))
  return Layer.effectDiscard(printHints).pipe(
    Layer.provide(serve(Api)),
    Layer.provide(Database(file)),
    Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port }))
  )
})

NodeRuntime.runMain(Layer.launch(Layer.unwrapEffect(Shop)))
