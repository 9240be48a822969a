// The outermost middleware of a bound RPC. The service's own middleware is inside it, and sees what it always saw.
import { leavesOf } from "#adapter/cause.js"
import { type Fiber, runningFiber, withFiber } from "#adapter/fiber.js"
import { currentSpan, ignoredByReporters, sendToReporters } from "#adapter/telemetry.js"
import { defaultLimits } from "#core/limits.js"
import { isSaneRequestId, requestIdHeader } from "#core/requestId.js"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { currentExchange } from "../serving/exchange.js"
import { readyToSend, settle } from "../streams/settle.js"
import { errorsOf } from "./binding.js"
import { type Call, currentCall } from "./call.js"
import type { Failure, LayerOptions } from "./options.js"
import type { CallFacts, ReportCall } from "./reportCall.js"
import { spanOfCall } from "./span.js"

export interface Request {
  readonly rpc: { readonly _tag: string }
  readonly headers: Failure["headers"]
}

export interface CallOptions extends Omit<LayerOptions, "onError"> {
  readonly report: ReportCall
}

/** An RPC's declared error is an expected outcome, and has no status that would say otherwise. */
const foreignStatus = 400

const makeCall = (fiber: Fiber, rpc: Request["rpc"], facts: CallFacts, { map, report }: CallOptions): Call => {
  const answer = (cause: Cause.Cause<unknown>) =>
    Effect.gen(function* () {
      if (call.answered !== undefined) return call.answered
      const settled = yield* settle(cause, { foreign: errorsOf(rpc)?.foreign ?? [], foreignStatus, map })
      yield* report(facts, cause, settled)
      if (settled.theirs !== undefined) return settled.theirs
      const sent = readyToSend(settled.error, facts.requestId, defaultLimits)
      // The reporters get the real Cause, and not its answer too.
      Object.defineProperties(sent, hiddenFromReporters)
      return (call.answered = Cause.fail(sent))
    })
  const call: Call = { tag: rpc._tag, fiber, answered: undefined, answer }
  return call
}

const hiddenFromReporters: PropertyDescriptorMap = /* @__PURE__ */ Object.fromEntries(
  /* @__PURE__ */ Object.entries(ignoredByReporters).map(([key, value]) => [key, { value }])
)

/** A fiber that has been interrupted fails as soon as it is interruptible again. */
const isInterrupted = (): Effect.Effect<boolean> =>
  Effect.map(Effect.exit(Effect.interruptible(Effect.void)), Exit.isFailure)

/** Runs an effect for a call, and fails with the answer to its failure. A call that is cancelled has not failed. */
export const answering = <A, R>(call: Call, effect: Effect.Effect<A, unknown, R>): Effect.Effect<A, unknown, R> => {
  const onFailure = (cause: Cause.Cause<unknown>) =>
    Effect.gen(function* () {
      const isOnlyInterrupted = leavesOf(cause).every(({ _tag }) => _tag === "Interrupt")
      if (call.answered !== undefined || (isOnlyInterrupted && (yield* isInterrupted())))
        return yield* Effect.failCause(call.answered ?? cause)
      const sent = yield* call.answer(cause)
      if (sent !== cause) yield* sendToReporters(cause)
      return yield* Effect.failCause(sent)
    })
  // A finalizer may die after the call was cancelled, and that defect would be sent too.
  return Effect.uninterruptibleMask((restore) =>
    Effect.matchCauseEffect(restore(effect), { onSuccess: Effect.succeed, onFailure })
  )
}

/** RpcServer calls this in the fiber that received the call, and runs the effect in a new one. */
export const serveCall = <A, R>(
  handle: (call: Call) => Effect.Effect<A, unknown, R>,
  { rpc, headers }: Request,
  options: CallOptions
): Effect.Effect<A, unknown, R> => {
  const receiver = runningFiber()
  const outerSpan = receiver && currentSpan(receiver)
  return withFiber((fiber) => {
    const incoming = headers[requestIdHeader]
    const requestId = isSaneRequestId(incoming) ? incoming : currentExchange.get(fiber)?.id
    const span = spanOfCall(rpc._tag, currentSpan(fiber), outerSpan)
    const call = makeCall(fiber, rpc, { route: rpc._tag, headers, requestId, span }, options)
    const answered = answering(call, handle(call))
    currentCall.set(fiber, call, requestId)
    return answered
  })
}
