import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Queue from "effect/Queue"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as RpcMiddleware from "effect/rpc/RpcMiddleware"
import * as RpcSerialization from "effect/rpc/RpcSerialization"
import * as RpcServer from "effect/rpc/RpcServer"
import * as Schema from "effect/Schema"
import { type Trial, trialRequest } from "./assumptions.js"
import { type ErrorLayer, group } from "./group.js"

export const runTrial = ({ isStream, handler, middleware }: Trial, ours: Layer.Layer<ErrorLayer>): unknown => {
  class Own extends RpcMiddleware.Service<Own>()("effect-errdetail/TrialMiddleware") {}
  const rpc = Rpc.make(trialRequest.tag, { payload: Schema.Null, success: Schema.Number, stream: isStream })
  const served = group(RpcGroup.make()).add(rpc).middleware(Own)
  const own = Layer.succeed(Own, (next) => Effect.andThen(middleware, next))
  const call = Effect.gen(function* () {
    const answer = yield* Deferred.make<unknown>()
    const protocol = RpcServer.Protocol.of({
      // RpcServer decodes a request in place.
      run: (receive) => Effect.andThen(receive(0, { ...trialRequest } as never), Effect.never),
      send: (_, message) => Effect.asVoid(Deferred.succeed(answer, message)),
      end: () => Effect.void,
      disconnects: yield* Queue.make<number>(),
      clientIds: Effect.succeed(new Set([0])),
      initialMessage: Effect.succeedNone,
      supportsAck: false,
      supportsTransferables: false,
      supportsSpanPropagation: false,
      supportsNotifications: false,
      codecFor: RpcSerialization.json.codecFor
    })
    yield* Effect.forkChild(Effect.provideService(RpcServer.make(served), RpcServer.Protocol, protocol))
    return yield* Deferred.await(answer)
  })
  return Effect.runSync(Effect.provide(call, Layer.mergeAll(ours, own, served.toLayer({ trial: handler as never }))))
}
