import type * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"
import { isTimeout, leavesOf } from "../compat/cause.js"
import { type DurationInput, toDuration } from "../compat/data.js"
import { gotNoResponse } from "../compat/platformErrors.js"
import { type ApiError, isApiError } from "./model.js"
import { splitCombined, unwrapped } from "./wrapped.js"

/** Options of `ApiError.retry`, where `E` is our errors among those of the effect. */
export interface RetryOptions<in E = ApiError> {
  /** How often to try again after the first attempt. Default 3. */
  readonly times?: number | undefined
  /** The longest first wait. It doubles with each retry, and a wait is from half of it to all of it. Default 200 ms. */
  readonly baseDelay?: DurationInput | undefined
  /** The cap on one wait. An error that asks for more is not retried. Default 30 seconds. */
  readonly maxDelay?: DurationInput | undefined
  /** Decides for each of our errors, in place of its `retryable`. */
  readonly while?: ((error: E) => boolean) | undefined
  /**
   * Also retries a timeout, and an HTTP or RPC call that got no response. Such a call may have taken effect, so turn
   * this on only for one that is safe to repeat.
   */
  readonly noResponse?: boolean | undefined
}

const millisOf = (name: string, input: DurationInput): number => {
  const duration = toDuration(input)
  if (duration === undefined) throw new Error(`ApiError.retry: ${name} is not a duration: ${String(input)}`)
  return Duration.toMillis(duration)
}

const isUnanswered = (failure: unknown): boolean => isTimeout(failure) || gotNoResponse(failure)

/** The wait that the errors of a cause ask for, or `undefined` unless all of them can be retried. */
const askedWait = (cause: Cause.Cause<unknown>, options: RetryOptions): number | undefined => {
  const { noResponse, while: isRetryable = (error) => error.retryable } = options
  let wait: number | undefined
  // `withContext` and `validate` have put an `Unknown` around a call that got no response.
  for (const leaf of noResponse ? leavesOf(cause).flatMap(splitCombined) : leavesOf(cause)) {
    const { _tag, value } = leaf
    if (_tag === "Interrupt") continue
    if (_tag === "Die") return undefined
    if (noResponse && isUnanswered(unwrapped(leaf).value)) wait ??= 0
    else if (!isApiError(value) || !isRetryable(value)) return undefined
    else wait = Math.max(wait ?? 0, value.retryAfter === undefined ? 0 : Duration.toMillis(value.retryAfter))
  }
  return wait
}

export const retry = <A, E, R>(effect: Effect.Effect<A, E, R>, options: RetryOptions = {}): Effect.Effect<A, E, R> => {
  const { times = 3 } = options
  const base = millisOf("baseDelay", options.baseDelay ?? 200)
  const cap = millisOf("maxDelay", options.maxDelay ?? 30_000)
  const attempt = (retries: number): Effect.Effect<A, E, R> =>
    Effect.matchCauseEffect(effect, {
      onSuccess: Effect.succeed,
      onFailure: (cause) => {
        const asked = retries < times ? askedWait(cause, options) : undefined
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
