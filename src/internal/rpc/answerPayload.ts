import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { withFiber } from "../compat/fiber.js"
import { requestIn } from "../compat/request.js"
import { sendToReporters } from "../compat/telemetry.js"
import type { ApiError } from "../error/model.js"
import { attempt } from "../wire/attempt.js"
import type { AnswerPayload } from "./runningLayers.js"
import { type CallOptions, failureOfPayload, makeCall } from "./serveCall.js"

/**
 * Answers a bad payload that has started no call. RpcServer opens no span for it and keeps the call's own headers to
 * itself, so the headers are those of the HTTP request that carries it, if there is one.
 */
export const answerPayload =
  (options: CallOptions): AnswerPayload =>
  (tag, payload) =>
    Effect.gen(function* () {
      const headers = attempt(() => requestIn(payload.context).headers) ?? {}
      const call = makeCall(yield* withFiber(Effect.succeed), { rpc: { _tag: tag }, headers }, undefined, options)
      const cause = yield* Effect.flip(Effect.sandbox(failureOfPayload(payload, options)))
      const sent = Cause.squash(yield* call.foldAndReport(cause)) as ApiError
      // RpcServer tells its error reporters nothing of a bad payload, but a check that has crashed is the server's
      // fault.
      if (sent.status >= 500) yield* sendToReporters(cause)
      return sent
    }).pipe(Effect.provide(payload.context))
