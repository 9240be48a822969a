import * as Rpc from "@effect/rpc/Rpc"
import * as RpcGroup from "@effect/rpc/RpcGroup"
import * as RpcMiddleware from "@effect/rpc/RpcMiddleware"
import * as RpcServer from "@effect/rpc/RpcServer"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Mailbox from "effect/Mailbox"
import * as Schema from "effect/Schema"
import { type Trial, trialRequest } from "./assumptions.js"
import { type ErrorLayer, group } from "./group.js"

export const runTrial = ({ isStream, handler, middleware }: Trial, ours: Layer.Layer<ErrorLayer>): unknown => {
  class Own extends RpcMiddleware.Tag<Own>()("effect-errdetail/TrialMiddleware") {}
  const rpc = Rpc.make(trialRequest.tag, { payload: Schema.Null, success: Schema.Number, stream: isStream })
  const served = group(RpcGroup.make()).add(rpc).middleware(Own)
  const layers = Layer.mergeAll(
    ours,
    served.toLayer({ trial: handler as never }),
    Layer.succeed(Own, () => middleware)
  )
  const call = Effect.gen(function* () {
    const answer = yield* Deferred.make<unknown>()
    const protocol = RpcServer.Protocol.of({
      run: (receive) => Effect.andThen(receive(0, trialRequest as never), Effect.never),
      send: (_, message) => Effect.asVoid(Deferred.succeed(answer, message)),
      end: () => Effect.void,
      disconnects: yield* Mailbox.make<number>(),
      clientIds: Effect.succeed(new Set([0])),
      initialMessage: Effect.succeedNone,
      supportsAck: false,
      supportsTransferables: false,
      supportsSpanPropagation: false
    })
    yield* Effect.fork(Effect.provideService(RpcServer.make(served), RpcServer.Protocol, protocol))
    return yield* Deferred.await(answer)
  })
  return Effect.runSync(Effect.provide(call, layers))
}
