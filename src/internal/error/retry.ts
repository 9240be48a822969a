import type * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"
import { leavesOf } from "../compat/cause.js"
import { type DurationInput, toDuration } from "../compat/data.js"
import { type ApiError, isApiError } from "./model.js"

/** Options of `ApiError.retry`. */
export interface RetryOptions {
  /** How often to try again after the first attempt. Default 3. */
  readonly times?: number | undefined
  /** The longest first wait. It doubles with each retry, and a wait is from half of it to all of it. Default 200 ms. */
  readonly baseDelay?: DurationInput | undefined
  /** The cap on one wait. An error that asks for more is not retried. Default 30 seconds. */
  readonly maxDelay?: DurationInput | undefined
  /** Decides in place of the error's `retryable`. */
  readonly while?: ((error: ApiError) => boolean) | undefined
}

const millisOf = (name: string, input: DurationInput): number => {
  const duration = toDuration(input)
  if (duration === undefined) throw new Error(`ApiError.retry: ${name} is not a duration: ${String(input)}`)
  return Duration.toMillis(duration)
}

/** The wait that the errors of a cause ask for, or `undefined` unless all of them can be retried. */
const askedWait = (cause: Cause.Cause<unknown>, isRetryable: (error: ApiError) => boolean): number | undefined => {
  let wait: number | undefined
  for (const { _tag, value } of leavesOf(cause)) {
    if (_tag === "Interrupt") continue
    if (_tag === "Die" || !isApiError(value) || !isRetryable(value)) return undefined
    wait = Math.max(wait ?? 0, value.retryAfter === undefined ? 0 : Duration.toMillis(value.retryAfter))
  }
  return wait
}

export const retry = <A, E, R>(effect: Effect.Effect<A, E, R>, options: RetryOptions = {}): Effect.Effect<A, E, R> => {
  const { times = 3, while: isRetryable = (error) => error.retryable } = options
  const base = millisOf("baseDelay", options.baseDelay ?? 200)
  const cap = millisOf("maxDelay", options.maxDelay ?? 30_000)
  const attempt = (retries: number): Effect.Effect<A, E, R> =>
    Effect.matchCauseEffect(effect, {
      onSuccess: Effect.succeed,
      onFailure: (cause) => {
        const asked = retries < times ? askedWait(cause, isRetryable) : undefined
        if (asked === undefined || asked > cap) return Effect.failCause(cause)
        const backOff = Math.min(cap, base * 2 ** retries)
        return Random.next.pipe(
          Effect.flatMap((random) => Effect.sleep(Math.max(asked, (backOff * (1 + random)) / 2))),
          Effect.flatMap(() => attempt(retries + 1))
        )
      }
    })
  return attempt(0)
}
