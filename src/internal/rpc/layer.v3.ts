import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { type ErrorLayer, Middleware } from "./group.js"
import type { LayerOptions } from "./options.js"
import { type CallOptions, serveCall } from "./serveCall.js"
import { start } from "./start.js"

const callLayer = (options: CallOptions): Layer.Layer<ErrorLayer> =>
  // The middleware's failures are in the error schema of each bound RPC, and not in its own.
  Layer.succeed(Middleware, (request) => serveCall(() => request.next, request, options) as Effect.Effect<never>)

export const layer = (options: LayerOptions): Layer.Layer<ErrorLayer> =>
  Layer.unwrapScoped(Effect.map(start(options), callLayer))
