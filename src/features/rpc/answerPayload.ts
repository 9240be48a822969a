import { withFiber } from "#adapter/fiber.js"
import { requestIn } from "#adapter/request.js"
import { attempt } from "#core/attempt.js"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { ApiError } from "../../errors/model.js"
import type { AnswerPayload } from "./runningLayers.js"
import { answerAndPassOn, type CallOptions, failureOfPayload, makeCall } from "./serveCall.js"

/**
 * Answers a bad payload that has started no call. RpcServer opens no span for it and keeps the call's own headers to
 * itself, so the headers are those of the HTTP request that carries it, if there is one.
 */
export const answerPayload =
  (options: CallOptions): AnswerPayload =>
  (tag, payload) =>
    withFiber((fiber) => {
      const headers = attempt(() => requestIn(payload.context).headers) ?? {}
      const call = makeCall(fiber, { rpc: { _tag: tag }, headers }, undefined, options)
      return Effect.matchCauseEffect(failureOfPayload(payload, options), {
        onSuccess: Effect.succeed,
        onFailure: (cause) => Effect.map(answerAndPassOn(call, cause), (sent) => Cause.squash(sent) as ApiError)
      })
    }).pipe(Effect.provide(payload.context))
