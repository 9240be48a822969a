// The layer hooks into the platform's `Middleware` service. A server that has another instance of it passes us by.
import { runDetached, runningFiber } from "#adapter/fiber.js"
import * as Effect from "effect/Effect"

const message =
  "HttpErrors.layer is not attached to this server, so failures get empty answers. Provide it to HttpApiBuilder.api, in the same Layer as the server. Load effect-errdetail and @effect/platform there in the same way: both by import, or both by require."

/** `check` is to run for each request. It logs an error, once, unless `attach` has been called. */
export const watchAttachment = () => {
  let isSettled = false
  const attach = (): void => {
    isSettled = true
  }
  // Not `suspend`, which would take one step more on every request.
  const check = Effect.sync(() => {
    const fiber = isSettled ? undefined : runningFiber()
    isSettled = true
    if (fiber) runDetached(fiber, Effect.logError(message))
  })
  return { attach, check }
}
