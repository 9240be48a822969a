// The outermost middleware of a bound RPC. The service's own middleware is inside it, and sees what it always saw.
import { leavesOf } from "#adapter/cause.js"
import { type Fiber, withFiber } from "#adapter/fiber.js"
import { ignoredByReporters, sendToReporters } from "#adapter/telemetry.js"
import { defaultLimits } from "#core/limits.js"
import { isSaneRequestId, requestIdHeader } from "#core/requestId.js"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { report } from "../reporting/report.js"
import { currentExchange } from "../serving/exchange.js"
import { readyToSend, settle } from "../streams/settle.js"
import { errorsOf } from "./binding.js"
import { type Call, currentCall } from "./call.js"
import type { Failure, LayerOptions } from "./options.js"

export interface Request {
  readonly rpc: { readonly _tag: string }
  readonly headers: Failure["headers"]
}

/** An RPC's declared error is an expected outcome, and has no status that would say otherwise. */
const foreignStatus = 400

const makeCall = (fiber: Fiber, { rpc, headers }: Request, requestId: string | undefined, options: LayerOptions) => {
  const { map, onError } = options
  const route = rpc._tag
  const answer = (cause: Cause.Cause<unknown>) =>
    Effect.gen(function* () {
      if (call.answered !== undefined) return call.answered
      const { error, leaves, theirs } = yield* settle(cause, {
        foreign: errorsOf(rpc)?.foreign ?? [],
        foreignStatus,
        map
      })
      const origin = () => ({ method: "RPC", route, requestId })
      const hook = onError && (() => onError(error, { cause, route, headers, requestId }))
      yield* withFiber((running) => report(running, { error, leaves, origin, onError: hook }) ?? Effect.void)
      if (theirs !== undefined) return theirs
      const sent = readyToSend(error, requestId, defaultLimits)
      // The reporters get the real Cause, and not its answer too.
      Object.defineProperties(sent, hiddenFromReporters)
      return (call.answered = Cause.fail(sent))
    })
  const call: Call = { tag: route, fiber, answered: undefined, answer }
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

export const serveCall = <A, R>(
  handle: (call: Call) => Effect.Effect<A, unknown, R>,
  request: Request,
  options: LayerOptions
): Effect.Effect<A, unknown, R> =>
  withFiber((fiber) => {
    const incoming = request.headers[requestIdHeader]
    const requestId = isSaneRequestId(incoming) ? incoming : currentExchange.get(fiber)?.id
    const call = makeCall(fiber, request, requestId, options)
    const answered = answering(call, handle(call))
    currentCall.set(fiber, call, requestId)
    return answered
  })
