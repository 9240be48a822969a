// The outermost middleware of a bound RPC. The service's own middleware is inside it, and sees what it always saw.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Span } from "effect/Tracer"
import { leavesOf } from "../compat/cause.js"
import { type Fiber, interruptionOfFiber, runningFiber, withFiber } from "../compat/fiber.js"
import { isInterruption, type Leaf } from "../compat/leaf.js"
import { currentSpan, ignoredByReporters } from "../compat/telemetry.js"
import * as Errors from "../error/ready.js"
import { unwrapped } from "../error/wrapped.js"
import { tellReporters } from "../report/reporters.js"
import { foldForChannel } from "../server/channels/foldForChannel.js"
import { readyToSend } from "../server/channels/readyToSend.js"
import { currentExchange } from "../server/failure/exchange.js"
import { detailsOfFindings, withinMaxDetails } from "../validation/finding.js"
import { defaultLimits } from "../wire/limits.js"
import { isSaneRequestId, requestIdHeader } from "../wire/requestId.js"
import { type BadPayload, isBadPayload } from "./badPayload.js"
import { errorsOf } from "./binding.js"
import { type Call, currentCall } from "./call.js"
import type { Failure, LayerOptions } from "./options.js"
import { type ReportCall, spanOfCall } from "./reportCall.js"

export interface Request {
  readonly rpc: { readonly _tag: string }
  readonly headers: Failure["headers"]
  readonly payload?: unknown
}

/** What may be logged of the defect for a bad result, and whether RpcServer has told the error reporters of it. */
export type ReadBadResult = (
  defect: unknown,
  rpc: Request["rpc"]
) => { readonly defect: unknown; readonly wasReported: boolean }

export interface CallOptions extends Pick<LayerOptions, "map" | "constraints"> {
  readonly report: ReportCall
  readonly readBadResult?: ReadBadResult
}

/** What a declared error without a status is logged and counted as. It is an expected outcome, so it is no 5xx. */
const foreignStatus = 400

export const makeCall = (
  fiber: Fiber,
  { rpc, headers, payload }: Request,
  span: Span | undefined,
  { map, report, readBadResult }: CallOptions
): Call => {
  const incoming = headers[requestIdHeader]
  const requestId = isSaneRequestId(incoming) ? incoming : currentExchange.idOf(fiber)
  const foldAndReport = (cause: Cause.Cause<unknown>) =>
    Effect.gen(function* () {
      if (call.answered !== undefined) return call.answered
      const folded = yield* foldForChannel(cause, { foreign: errorsOf(rpc)?.foreign ?? [], foreignStatus, map })
      yield* report({ route: rpc._tag, headers, requestId, span, hasBadPayload: isBadPayload(payload) }, cause, folded)
      if (folded.theirs !== undefined) return folded.theirs
      const sent = readyToSend(folded.error, requestId, defaultLimits)
      // RpcServer gives its error reporters what the call fails with. They have the real Cause, and need no answer.
      Object.defineProperties(sent, hiddenFromReporters)
      return (call.answered = Cause.fail(sent))
    })
  const answerBadResult = (original: unknown) => {
    if (call.answered !== undefined) return Effect.succeed(call.answered)
    const { defect, wasReported } = readBadResult?.(original, rpc) ?? { defect: original, wasReported: false }
    const cause = Cause.die(defect)
    return Effect.tap(foldAndReport(cause), () => (wasReported ? Effect.void : tellReporters(leavesOf(cause))))
  }
  const call: Call = { tag: rpc._tag, requestId, fiber, answered: undefined, foldAndReport, answerBadResult }
  return call
}

const hiddenFromReporters: PropertyDescriptorMap = /* @__PURE__ */ Object.fromEntries(
  /* @__PURE__ */ Object.entries(ignoredByReporters).map(([key, value]) => [key, { value }])
)

/** Fails with a detail for each bad field, or with the defect of a check. */
export const failureOfPayload = ({ found }: BadPayload, { constraints }: CallOptions): Effect.Effect<never, unknown> =>
  Effect.flatMap(found, ({ findings, isPartial }) => {
    const details = detailsOfFindings(findings, { domain: "request.body", constraints })
    return Effect.fail(
      new Errors.InvalidArgument({ details: withinMaxDetails(details, isPartial, defaultLimits.maxDetails) })
    )
  })

/** Runs an effect for a call, and replaces its failure with our answer. A call that is only cancelled is not reported. */
export const answering = <A, R>(call: Call, effect: Effect.Effect<A, unknown, R>): Effect.Effect<A, unknown, R> => {
  const onFailure = (cause: Cause.Cause<unknown>) =>
    Effect.gen(function* () {
      const isOnlyInterrupted = leavesOf(cause).every(isInterruption)
      if (call.answered !== undefined || (isOnlyInterrupted && (yield* interruptionOfFiber).length > 0))
        return yield* Effect.failCause(call.answered ?? cause)
      const sent = yield* call.foldAndReport(cause)
      // RpcServer reports the Cause that is sent, which may be a part of the real one.
      const isSent = (leaf: Leaf) =>
        leavesOf(sent).some((each) => each._tag === leaf._tag && each.value === unwrapped(leaf).value)
      yield* tellReporters(leavesOf(cause).filter((leaf) => !isSent(leaf)))
      return yield* Effect.failCause(sent)
    })
  // This also runs for a cancelled call, since a finalizer may die then, and RpcServer would send that defect.
  return Effect.uninterruptibleMask((restore) =>
    Effect.matchCauseEffect(restore(effect), { onSuccess: Effect.succeed, onFailure })
  )
}

/**
 * The function of our middleware. RpcServer calls it in the fiber that received the call, whose span is not the call's,
 * and runs the effect that it gives in a new fiber.
 */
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
