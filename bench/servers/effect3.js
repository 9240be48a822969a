// How the benchmark's and the soak test's services are served on Effect 3.
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiSchema,
  HttpApp,
  HttpIncomingMessage,
  HttpServerResponse
} from "@effect/platform"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { Effect, Layer, Logger, Option, Schema } from "effect"
import { loopback } from "./control.js"
import { floorOf } from "./floor.js"

/** It is loaded on demand, so that a stock service starts without it. */
export const loadLibrary = () => import("effect-errdetail")

export { HttpServerResponse }

export const stockError = (tag, fields, status) =>
  class extends Schema.TaggedError()(tag, fields, HttpApiSchema.annotations({ status })) {}

const toEndpoint = (name, { payload, success = Schema.String, errors = [] }) => {
  const made = payload
    ? HttpApiEndpoint.post(name, `/${name}`).setPayload(payload)
    : HttpApiEndpoint.get(name, `/${name}`)
  return errors.reduce((each, error) => each.addError(error), made.addSuccess(success))
}

/** Without `HttpErrors` the service is stock. */
export const serve = (
  server,
  endpoints,
  { HttpErrors, floor, adopt, more = Layer.empty, options, onLog, maxBodySize }
) => {
  const entries = Object.entries(endpoints)
  const source = HttpApi.make("bench").add(
    entries.reduce((group, entry) => group.add(toEndpoint(...entry)), HttpApiGroup.make("main"))
  )
  const api = HttpErrors?.api(source, { adopt }) ?? source
  HttpApiBuilder.serve().pipe(
    Layer.provide(HttpApiBuilder.api(api)),
    Layer.provide(more),
    Layer.provide(
      HttpApiBuilder.group(api, "main", (handlers) =>
        entries.reduce((each, [name, { handle }]) => each.handle(name, handle), handlers)
      )
    ),
    Layer.provide(HttpErrors?.layer(api, options) ?? Layer.empty),
    Layer.provide(
      floor ? HttpApiBuilder.middleware(floorOf(floor, { ...HttpServerResponse, ...HttpApp })) : Layer.empty
    ),
    Layer.provide(
      maxBodySize ? Layer.succeed(HttpIncomingMessage.MaxBodySize, Option.some(BigInt(maxBodySize))) : Layer.empty
    ),
    Layer.provide(NodeHttpServer.layer(() => server, loopback)),
    Layer.provide(onLog ? Logger.replace(Logger.defaultLogger, Logger.map(Logger.logfmtLogger, onLog)) : Layer.empty),
    Layer.launch,
    Effect.runPromise
  )
}
