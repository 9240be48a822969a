import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { rpcAssumptions } from "./assumptions.js"
import { type ErrorLayer, Middleware } from "./group.js"
import type { LayerOptions } from "./options.js"
import { type CallOptions, serveCall } from "./serveCall.js"
import { start } from "./start.js"
import { runTrial } from "./trial.js"

const callLayer = (options: CallOptions): Layer.Layer<ErrorLayer> =>
  // The middleware's failures are in the error schema of each bound RPC, and not in its own.
  Layer.succeed(Middleware, (request) => serveCall(() => request.next, request, options) as Effect.Effect<never>)

const assumptions = /* @__PURE__ */ rpcAssumptions((trial, options) => runTrial(trial, callLayer(options)))

export const layer = (options: LayerOptions): Layer.Layer<ErrorLayer> =>
  Layer.unwrapScoped(Effect.map(start(options, assumptions), callLayer))
