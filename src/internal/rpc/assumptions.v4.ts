// What `RpcErrors.layer` tries on Effect 4 before it serves. RpcServer does these things without promising them, and if
// one of them changed, a defect's text would reach the caller. On Effect 3 the peer range of @effect/rpc ends at the
// release that is tested, so there the tests are enough.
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
import * as Stream from "effect/Stream"
import type { Assumption } from "../compat/assumptions.js"
import { describe } from "../error/describe.js"
import { redactLeaves } from "../report/redact.js"
import { once } from "../wire/cached.js"
import { type ErrorLayer, group } from "./group.js"
import type { CallOptions } from "./serveCall.js"

/** One call of an RPC whose result is a number. It is added to a bound group, and then so is the middleware. */
interface Trial {
  readonly isStream: boolean
  readonly handler: () => unknown
  /** Runs before the handler. */
  readonly middleware: Effect.Effect<void>
}

/** Gives the layer of our middleware. */
type MakeLayer = (options: CallOptions) => Layer.Layer<ErrorLayer>

const trialRequest = { _tag: "Request", id: "1", tag: "trial", payload: null, headers: [] } as const

/** Makes the call to a real RpcServer, at once and in a runtime of its own. Gives the first answer that it sends. */
const runTrial = ({ isStream, handler, middleware }: Trial, ours: Layer.Layer<ErrorLayer>): unknown => {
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

const secret = "not for the caller"

/** Whether the call is reported once, and its secret stays out of the answer and, with `fromLog`, out of the log. */
const hides = (makeLayer: MakeLayer, trial: Partial<Trial>, { fromLog = false } = {}) =>
  once(() => {
    const logged: Array<string> = []
    const report: CallOptions["report"] = (_facts, _cause, { leaves }) =>
      Effect.sync(
        () =>
          void logged.push(
            redactLeaves(leaves)
              .map(({ value }) => describe(value))
              .join()
          )
      )
    const whole = { isStream: false, handler: () => Effect.succeed(1), middleware: Effect.void, ...trial }
    const sent = JSON.stringify(runTrial(whole, makeLayer({ report })))
    return logged.length === 1 && !sent.includes(secret) && !(fromLog && logged.join().includes(secret))
  })

const throwSecret = (): never => {
  throw new Error(secret)
}

export const rpcAssumptions = (makeLayer: MakeLayer): ReadonlyArray<Assumption> => [
  {
    that: "the builders of a group can keep it bound, and RpcServer runs the last middleware outside the others",
    holds: hides(makeLayer, { middleware: Effect.die(secret) })
  },
  {
    that: "RpcServer calls the handlers that a group's toLayer was given",
    holds: hides(makeLayer, { handler: throwSecret })
  },
  {
    that: "a result that fails its schema can be answered, and logged without its data, while RpcServer encodes it",
    holds: hides(makeLayer, { handler: () => Effect.succeed(secret) }, { fromLog: true })
  },
  {
    that: "an element that fails its schema can be answered, and logged without its data, while RpcServer encodes it",
    holds: hides(makeLayer, { isStream: true, handler: () => Stream.make(secret) }, { fromLog: true })
  }
]
