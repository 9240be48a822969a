import { gzipSync } from "node:zlib"
import { apiOf, endpoint, handlersOf, listen, Router, routesOf } from "#harness"
import { Effect, Layer, Schema } from "effect"
import { HttpErrors } from "effect-errdetail"
import { HttpMiddleware } from "effect/http"
import { expect, it } from "vitest"
import { using } from "../harness/support.js"

// The first releases of Effect 4 lack it.
const { decompression } = HttpMiddleware

it.runIf(decompression)("a request that the server's middleware decompresses is read through it", async () => {
  const payload = Schema.Struct({ a: Schema.String, b: Schema.String })
  const api = HttpErrors.api(apiOf([endpoint("it", "POST", "/", { payload })]))
  const handlers = { it: () => Effect.succeed("ok") }
  const app = routesOf(api).pipe(Layer.provide(handlersOf(api, handlers)), Layer.provide(HttpErrors.layer(api)))
  const options = { middleware: decompression(), disableLogger: true, disableListenLog: true }
  const server = await using(listen(Router.serve(app, options), { maxBodySize: 1000 }))
  const post = (json) =>
    server.call("/", {
      method: "POST",
      headers: { "content-type": "application/json", "content-encoding": "gzip" },
      body: gzipSync(JSON.stringify(json))
    })
  expect((await post({ a: "", b: "" })).body).toBe("ok")
  expect((await post({ a: 1 })).body.error.details.map(({ field }) => field)).toEqual(["a", "b"])
  expect((await post({ a: "a".repeat(2000), b: "" })).status).toBe(413)
})
