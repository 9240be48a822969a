// What a bound RPC's schemas know of the call that they encode for. A client needs this file.
import type * as Cause from "effect/Cause"
import type * as Effect from "effect/Effect"
import { type Fiber, requestLocal } from "../compat/fiber.js"
import { callKey } from "../compat/localKeys.js"

/** One call on the server. */
export interface Call {
  readonly tag: string
  readonly requestId: string | undefined
  readonly fiber: Fiber
  /** Set once one of our errors has answered it. */
  answered: Cause.Cause<unknown> | undefined
  /** Folds and reports a failure, and gives the Cause to send. */
  readonly foldAndReport: (cause: Cause.Cause<unknown>) => Effect.Effect<Cause.Cause<unknown>>
}

export const currentCall = /* @__PURE__ */ requestLocal<Call>(callKey)

export const callOf = (fiber: Fiber, tag: string): Call | undefined => {
  const call = currentCall.get(fiber)
  return call?.tag === tag ? call : undefined
}
