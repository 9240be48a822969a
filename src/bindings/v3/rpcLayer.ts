import type * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { LayerOptions } from "../../features/rpc/options.js"
import { reportCall } from "../../features/rpc/reportCall.js"
import { type CallOptions, serveCall } from "../../features/rpc/serveCall.js"
import { type ErrorLayer, Middleware } from "./rpcGroup.js"

const callLayer = (options: CallOptions): Layer.Layer<ErrorLayer> =>
  // Its failures are in the error schema of each bound RPC, and not in its own.
  Layer.succeed(Middleware, (request) => serveCall(() => request.next, request, options) as Effect.Effect<never>)

export const layer = (options: LayerOptions): Layer.Layer<ErrorLayer> =>
  callLayer({ ...options, report: reportCall(options.onError) })
