import { encodingFailure, schemaOf } from "#adapter/errorSchemas.js"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Rpc from "effect/rpc/Rpc"
import * as Schema from "effect/Schema"
import type { Call } from "../../features/rpc/call.js"
import type { LayerOptions } from "../../features/rpc/options.js"
import { reportCall } from "../../features/rpc/reportCall.js"
import { type CallOptions, answering, serveCall } from "../../features/rpc/serveCall.js"
import { type ErrorLayer, Middleware } from "./rpcGroup.js"

/** The server waits for a handler's Deferred and encodes its result in a fiber that has no middleware and no call. */
const answerLater = (call: Call, rpc: Rpc.AnyWithProps, result: Deferred.Deferred<unknown, unknown>) => {
  const checked = Effect.tap(Deferred.await(result), (value) =>
    Effect.flatMap(encodingFailure(Schema.toCodecJson(schemaOf(rpc.successSchema)), value), (failure) =>
      failure === undefined ? Effect.void : Effect.die(failure)
    )
  )
  const answer = Deferred.makeUnsafe<unknown, unknown>()
  return Effect.as(Effect.forkDetach(Deferred.into(answering(call, checked), answer)), answer)
}

const callLayer = (options: CallOptions): Layer.Layer<ErrorLayer> =>
  Layer.succeed(Middleware, (handler, request) => {
    const handle = (call: Call) =>
      Effect.flatMap(handler, (result: unknown): Effect.Effect<unknown> =>
        Deferred.isDeferred(result) ? answerLater(call, request.rpc, result) : Effect.succeed(result)
      )
    // Its failures are in the error schema of each bound RPC, and not in its own.
    return serveCall(handle, request, options) as Effect.Effect<never>
  })

export const layer = (options: LayerOptions): Layer.Layer<ErrorLayer> =>
  callLayer({ ...options, report: reportCall(options.onError) })
