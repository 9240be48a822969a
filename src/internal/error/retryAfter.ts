import * as Duration from "effect/Duration"

/** An error's `retryAfter` in milliseconds, unless it is infinite or too large for JSON and a header. */
export const retryAfterMillis = (error: { readonly retryAfter: Duration.Duration | undefined }): number | undefined => {
  if (error.retryAfter === undefined) return undefined
  const millis = Math.max(0, Duration.toMillis(error.retryAfter))
  return millis <= Number.MAX_SAFE_INTEGER ? millis : undefined
}
