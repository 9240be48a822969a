import { once } from "node:events"
import { connect, createServer } from "node:http2"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { Effect, Layer, Logger, ManagedRuntime, Stream } from "effect"
import { HttpErrors } from "effect-errdetail/v4"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { expect, it, onTestFinished } from "vitest"

// Early releases of the server have no HTTP/2.
it.skipIf(process.env.OLDEST)("a broken stream over HTTP/2 leaves the connection to its other requests", async () => {
  const server = createServer()
  const broken = HttpServerResponse.stream(Stream.concat(Stream.make(Buffer.from("1")), Stream.die("disk")))
  const routes = Layer.mergeAll(
    HttpRouter.add("GET", "/broken", broken),
    HttpRouter.add("GET", "/fine", HttpServerResponse.empty()),
    HttpRouter.middleware(HttpErrors.middleware(), { global: true })
  )
  const runtime = ManagedRuntime.make(
    HttpRouter.serve(routes).pipe(
      Layer.provide(NodeHttpServer.layer(() => server, { host: "127.0.0.1", port: 0 })),
      Layer.provide(Logger.layer([]))
    )
  )
  await runtime.runPromise(Effect.void)
  const session = connect(`http://127.0.0.1:${server.address().port}`)
  onTestFinished(() => (session.destroy(), runtime.dispose()))

  const [reset] = await once(session.request({ ":path": "/broken" }).resume(), "error")
  expect(reset.code).toBe("ERR_HTTP2_STREAM_ERROR")
  const [headers] = await once(session.request({ ":path": "/fine" }), "response")
  expect(headers[":status"]).toBe(204)
})
