// The outermost middleware of a bound RPC. The service's own middleware is inside it, and sees what it always saw.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Span } from "effect/Tracer"
import { leavesOf } from "../compat/cause.js"
import { type Fiber, interruptionOfFiber, runningFiber, withFiber } from "../compat/fiber.js"
import { isInterruption } from "../compat/leaf.js"
import { currentSpan, ignoredByReporters, sendToReporters } from "../compat/telemetry.js"
import * as Errors from "../error/ready.js"
import { foldForChannel } from "../server/channels/foldForChannel.js"
import { readyToSend } from "../server/channels/readyToSend.js"
import { currentExchange } from "../server/failure/exchange.js"
import { detailsOfRefusal } from "../validation/search.js"
import { defaultLimits } from "../wire/limits.js"
import { isSaneRequestId, requestIdHeader } from "../wire/requestId.js"
import { type BadPayload, isBadPayload } from "./badPayload.js"
import { errorsOf } from "./binding.js"
import { type Call, currentCall } from "./call.js"
import type { Failure, LayerOptions } from "./options.js"
import type { ReportCall } from "./reportCall.js"
import { spanOfCall } from "./span.js"

export interface Request {
  readonly rpc: { readonly _tag: string }
  readonly headers: Failure["headers"]
  readonly payload?: unknown
}

export interface CallOptions extends Omit<LayerOptions, "onError"> {
  readonly report: ReportCall
}

/** An RPC's declared error is an expected outcome, and has no status that would say otherwise. */
const foreignStatus = 400

export const makeCall = (
  fiber: Fiber,
  { rpc, headers }: Request,
  span: Span | undefined,
  { map, report }: CallOptions
): Call => {
  const incoming = headers[requestIdHeader]
  const requestId = isSaneRequestId(incoming) ? incoming : currentExchange.idOf(fiber)
  const foldAndReport = (cause: Cause.Cause<unknown>) =>
    Effect.gen(function* () {
      if (call.answered !== undefined) return call.answered
      const folded = yield* foldForChannel(cause, { foreign: errorsOf(rpc)?.foreign ?? [], foreignStatus, map })
      yield* report({ route: rpc._tag, headers, requestId, span }, cause, folded)
      if (folded.theirs !== undefined) return folded.theirs
      const sent = readyToSend(folded.error, requestId, defaultLimits)
      // The reporters get the real Cause, and not its answer too.
      Object.defineProperties(sent, hiddenFromReporters)
      return (call.answered = Cause.fail(sent))
    })
  const call: Call = { tag: rpc._tag, requestId, fiber, answered: undefined, foldAndReport }
  return call
}

const hiddenFromReporters: PropertyDescriptorMap = /* @__PURE__ */ Object.fromEntries(
  /* @__PURE__ */ Object.entries(ignoredByReporters).map(([key, value]) => [key, { value }])
)

/** Fails with a detail for each bad field, or with the defect of a check. */
export const failureOfPayload = (
  { refused, context }: BadPayload,
  { constraints }: CallOptions
): Effect.Effect<never, unknown> =>
  refused.pipe(
    Effect.flatMap((each) => detailsOfRefusal(each, { domain: "request.body", constraints })),
    Effect.flatMap((details) => Effect.fail(new Errors.InvalidArgument({ details }))),
    Effect.provide(context)
  )

/** Runs an effect for a call, and fails with the answer to its failure. A call that is cancelled has not failed. */
export const answering = <A, R>(call: Call, effect: Effect.Effect<A, unknown, R>): Effect.Effect<A, unknown, R> => {
  const onFailure = (cause: Cause.Cause<unknown>) =>
    Effect.gen(function* () {
      const isOnlyInterrupted = leavesOf(cause).every(isInterruption)
      if (call.answered !== undefined || (isOnlyInterrupted && (yield* interruptionOfFiber).length > 0))
        return yield* Effect.failCause(call.answered ?? cause)
      const sent = yield* call.foldAndReport(cause)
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
  request: Request,
  options: CallOptions
): Effect.Effect<A, unknown, R> => {
  const { rpc, payload } = request
  const receiver = runningFiber()
  const outerSpan = receiver && currentSpan(receiver)
  return withFiber((fiber) => {
    const call = makeCall(fiber, request, spanOfCall(rpc._tag, currentSpan(fiber), outerSpan), options)
    const answered = answering(call, isBadPayload(payload) ? failureOfPayload(payload, options) : handle(call))
    return currentCall.provide(fiber, call, call.requestId, answered)
  })
}
