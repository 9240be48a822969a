// The call that a fiber serves. A bound RPC's schemas look it up when they cannot encode its result. A client loads
// those schemas too, so this file imports no server code.
import type * as Cause from "effect/Cause"
import type * as Effect from "effect/Effect"
import { type Fiber, requestLocal } from "../compat/fiber.js"
import { callKey } from "../compat/localKeys.js"

/** One call on the server. */
export interface Call {
  readonly tag: string
  readonly requestId: string | undefined
  readonly fiber: Fiber
  /** The Cause that is sent, once one of our errors has answered the call. */
  answered: Cause.Cause<unknown> | undefined
  /** Folds and reports a failure, and gives the Cause to send. */
  readonly foldAndReport: (cause: Cause.Cause<unknown>) => Effect.Effect<Cause.Cause<unknown>>
  /** Does the same for a result or an element that RpcServer could not encode, which no middleware has seen. */
  readonly answerBadResult: (defect: unknown) => Effect.Effect<Cause.Cause<unknown>>
}

export const currentCall = /* @__PURE__ */ requestLocal<Call>(callKey)

export const callOf = (fiber: Fiber, tag: string): Call | undefined => {
  const call = currentCall.get(fiber)
  return call?.tag === tag ? call : undefined
}
