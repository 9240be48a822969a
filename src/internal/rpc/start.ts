// Makes the layer known to the payload schemas of bound RPCs, which hand it what they refuse: see badPayload.ts.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Scope } from "effect/Scope"
import { leavesOf } from "../compat/cause.js"
import { withFiber } from "../compat/fiber.js"
import { requestIn } from "../compat/request.js"
import type { ApiError } from "../error/model.js"
import { tellReporters } from "../report/reporters.js"
import { makeBudget } from "../validation/budget.js"
import { findBadFields } from "../validation/search.js"
import { attempt } from "../wire/attempt.js"
import { cached } from "../wire/cached.js"
import { badPayload, GuardedTags } from "./badPayload.js"
import { asPartOfMessage, type Message, messageOf } from "./message.js"
import type { LayerOptions } from "./options.js"
import { reportCall } from "./reportCall.js"
import { addRunningLayer, type PayloadAnswers } from "./runningLayers.js"
import { type CallOptions, failureOfPayload, makeCall } from "./serveCall.js"

const budgetOf = /* @__PURE__ */ cached((_: Message) => makeBudget())

/** It runs in the fiber that RpcServer has decoded the payload in, and with the same services. */
const search: PayloadAnswers["search"] = ({ refused, context }) =>
  withFiber((fiber) => {
    // A WebSocket is opened by a GET, which has no body that could hold calls.
    const method = attempt(() => requestIn(context).method)
    const budget = budgetOf(messageOf(fiber, method !== undefined && method !== "GET"))
    return Effect.flatMap(refused(budget), (value) => findBadFields(value, budget)).pipe(
      // The payload schema of another bound RPC may be a part of this one, and must fail there.
      Effect.provideService(GuardedTags, new Set()),
      Effect.provide(context),
      Effect.exit,
      Effect.map(badPayload),
      asPartOfMessage
    )
  })

/**
 * RpcServer opens no span for a payload that it refuses, and keeps the call's own headers to itself. So the headers in
 * the report are those of the HTTP request that carries the call, if there is one.
 */
const answerWith =
  (options: CallOptions): PayloadAnswers["answer"] =>
  (tag, refused) =>
    Effect.gen(function* () {
      const payload = yield* search(refused)
      const headers = attempt(() => requestIn(refused.context).headers) ?? {}
      const fiber = yield* withFiber(Effect.succeed)
      const call = makeCall(fiber, { rpc: { _tag: tag }, headers, payload }, undefined, options)
      const cause = yield* Effect.flip(Effect.sandbox(failureOfPayload(payload, options)))
      const sent = Cause.squash(yield* call.foldAndReport(cause)) as ApiError
      // RpcServer tells its error reporters nothing of a bad payload, but a check that crashes is the server's fault.
      if (sent.status >= 500) yield* tellReporters(leavesOf(cause))
      return sent
    }).pipe(Effect.provide(refused.context))

/** Starts to answer bad payloads, and gives the options for the middleware. */
export const start = (layerOptions: LayerOptions): Effect.Effect<CallOptions, never, Scope> => {
  const options = { map: layerOptions.map, constraints: layerOptions.constraints, report: reportCall(layerOptions) }
  return Effect.as(addRunningLayer({ search, answer: answerWith(options) }), options)
}
