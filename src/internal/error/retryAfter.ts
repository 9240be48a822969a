import * as Duration from "effect/Duration"

/** An error's `retryAfter` as a number that JSON and a header can hold. "Never" has none. */
export const retryAfterMillis = (error: { readonly retryAfter: Duration.Duration | undefined }): number | undefined => {
  if (error.retryAfter === undefined) return undefined
  const millis = Math.max(0, Duration.toMillis(error.retryAfter))
  return millis <= Number.MAX_SAFE_INTEGER ? millis : undefined
}
