import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Rpc from "effect/rpc/Rpc"
import * as Schema from "effect/Schema"
import { requireAssumptions } from "../compat/assumptions.js"
import { encodingFailure, schemaOf } from "../error/errorSchemas.js"
import { rpcAssumptions } from "./assumptions.js"
import { readBadResult } from "./badResult.js"
import type { Call } from "./call.js"
import { installDecoders } from "./decoders.js"
import { type ErrorLayer, Middleware } from "./group.js"
import type { LayerOptions } from "./options.js"
import { forEachPayload } from "./payload.js"
import { type CallOptions, answering, serveCall } from "./serveCall.js"
import { start } from "./start.js"

/**
 * A handler may give a Deferred. RpcServer then waits for it and encodes its result in a new fiber, which no middleware
 * is around. So RpcServer gets another Deferred, with a result that is known to encode or else with our answer.
 */
const answerLater = (call: Call, rpc: Rpc.AnyWithProps, result: Deferred.Deferred<unknown, unknown>) => {
  const checked = Effect.tap(Deferred.await(result), (value) =>
    Effect.flatMap(encodingFailure(Schema.toCodecJson(schemaOf(rpc.successSchema)), value), (failure) =>
      failure === undefined ? Effect.void : Effect.die(failure)
    )
  )
  const answer = Deferred.makeUnsafe<unknown, unknown>()
  return Effect.as(Effect.forkDetach(Deferred.into(answering(call, checked), answer)), answer)
}

const callLayer = (options: CallOptions): Layer.Layer<ErrorLayer> => {
  const ofThisVersion = { ...options, readBadResult }
  return Layer.succeed(Middleware, (handler, request) => {
    const handle = (call: Call) =>
      Effect.flatMap(handler, (result: unknown): Effect.Effect<unknown> =>
        Deferred.isDeferred(result) ? answerLater(call, request.rpc, result) : Effect.succeed(result)
      )
    // Our middleware declares no error, so its type allows none. Binding has put its errors in each RPC's own schema.
    return serveCall(handle, request, ofThisVersion) as Effect.Effect<never>
  })
}

const assumptions = /* @__PURE__ */ rpcAssumptions(callLayer)

export const layer = (options: LayerOptions): Layer.Layer<ErrorLayer> =>
  Layer.unwrap(
    Effect.gen(function* () {
      yield* requireAssumptions("RpcErrors.layer", assumptions)
      forEachPayload(installDecoders)
      return callLayer(yield* start(options))
    })
  )
