// The layer hooks into the platform's `Middleware` service. A server that has another instance of it passes us by.
import * as Effect from "effect/Effect"

const message =
  "HttpErrors.layer is not attached to this server, so failures get empty answers. Provide it to HttpApiBuilder.api, in the same Layer as the server. Load effect-errdetail and @effect/platform there in the same way: both by import, or both by require."

/** `check` is to run for each request. It logs an error, once, unless `attach` has been called. */
export const watchAttachment = () => {
  let isSettled = false
  const attach = (): void => {
    isSettled = true
  }
  const check = Effect.suspend(() => {
    if (isSettled) return Effect.void
    isSettled = true
    return Effect.logError(message)
  })
  return { attach, check }
}
