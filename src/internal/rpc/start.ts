import * as Effect from "effect/Effect"
import type { Scope } from "effect/Scope"
import { answerPayload } from "./answerPayload.js"
import type { LayerOptions } from "./options.js"
import { reportCall } from "./reportCall.js"
import { addRunningLayer } from "./runningLayers.js"
import type { CallOptions } from "./serveCall.js"

/** What `RpcErrors.layer` does before it gives its middleware. */
export const start = ({ map, constraints, onError }: LayerOptions): Effect.Effect<CallOptions, never, Scope> =>
  Effect.gen(function* () {
    const options = { map, constraints, report: reportCall(onError) }
    yield* addRunningLayer(answerPayload(options))
    return options
  })
