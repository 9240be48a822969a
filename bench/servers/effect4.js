// How the benchmark's and the soak test's services are served on Effect 4.
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { ByteSize, Effect, Layer, Logger, Schema } from "effect"
import { HttpEffect, HttpIncomingMessage, HttpRouter, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
import { loopback } from "./control.js"
import { floorOf } from "./floor.js"

/** It is loaded on demand, so that a stock service starts without it. */
export const loadLibrary = () => import("effect-errdetail/v4")

export { HttpServerResponse }

export const stockError = (tag, fields, httpApiStatus) =>
  class extends Schema.TaggedError()(tag, fields, { httpApiStatus }) {}

const toEndpoint = ([name, { payload, success = Schema.String, errors }]) =>
  HttpApiEndpoint.make(payload ? "POST" : "GET")(name, `/${name}`, { payload, success, error: errors })

/** Without `HttpErrors` the service is stock. */
export const serve = (
  server,
  endpoints,
  { HttpErrors, floor, adopt, more = Layer.empty, options, onLog, maxBodySize }
) => {
  const entries = Object.entries(endpoints)
  const source = HttpApi.make("bench").add(HttpApiGroup.make("main").add(...entries.map(toEndpoint)))
  const api = HttpErrors?.api(source, { adopt }) ?? source
  const routes = HttpApiBuilder.layer(api).pipe(
    Layer.provide(
      HttpApiBuilder.group(api, "main", (handlers) =>
        entries.reduce((each, [name, { handle }]) => each.handle(name, handle), handlers)
      )
    ),
    Layer.provide(HttpErrors?.layer(api, options) ?? Layer.empty),
    Layer.provide(
      floor
        ? HttpRouter.middleware(floorOf(floor, { ...HttpServerResponse, ...HttpEffect }), { global: true })
        : Layer.empty
    )
  )
  HttpRouter.serve(Layer.merge(routes, more), { disableLogger: true, disableListenLog: true }).pipe(
    Layer.provide(
      maxBodySize ? Layer.succeed(HttpIncomingMessage.MaxBodySize, ByteSize.bytes(maxBodySize)) : Layer.empty
    ),
    Layer.provide(NodeHttpServer.layer(() => server, loopback)),
    Layer.provide(onLog ? Logger.layer([Logger.map(Logger.formatLogFmt, onLog)]) : Layer.empty),
    Layer.launch,
    Effect.runPromise
  )
}
