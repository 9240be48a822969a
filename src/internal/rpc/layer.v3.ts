import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { type ErrorLayer, Middleware } from "./group.js"
import type { LayerOptions } from "./options.js"
import { type CallOptions, serveCall } from "./serveCall.js"
import { start } from "./start.js"

const callLayer = (options: CallOptions): Layer.Layer<ErrorLayer> =>
  // Our middleware declares no error, so its type allows none. Binding has put its errors in each RPC's own schema.
  Layer.succeed(Middleware, (request) => serveCall(() => request.next, request, options) as Effect.Effect<never>)

export const layer = (options: LayerOptions): Layer.Layer<ErrorLayer> =>
  Layer.unwrapScoped(Effect.map(start(options), callLayer))
