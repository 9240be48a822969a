// Calls the functions that a user has given as options. One that fails is logged, and changes nothing.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { isPromiseLike } from "effect/Predicate"
import { leavesOf } from "../compat/cause.js"
import type { Fiber } from "../compat/fiber.js"
import { waitAtMost } from "../compat/waitAtMost.js"
import { isApiError } from "../error/model.js"
import { asText } from "../wire/json.js"
import { logLeaves } from "./log.js"

const maxWaitMillis = 1000

const logHookFailure = (name: string) => (cause: Cause.Cause<unknown>) =>
  logLeaves("error", `The ${name} hook failed`, leavesOf(cause))

/** The text that a user's hook has given, if it is one. An `async` hook gives none, and must not end the process. */
export const hookText = (result: unknown): string | undefined => {
  if (result instanceof Promise) result.catch(() => undefined)
  return asText(result)
}

/**
 * Calls a hook that must give its result at once, and checks that result with `read`. If either throws, that is logged
 * and the result is `undefined`.
 */
export const askHook = <A>(
  name: string,
  hook: () => unknown,
  read: (result: unknown) => A
): Effect.Effect<A | undefined> => {
  try {
    const result = hook()
    if (!isPromiseLike(result))
      return Effect.succeed(result === undefined || result === null ? undefined : read(result))
    // Its rejection must not end the process.
    result.then(undefined, () => undefined)
    throw new Error("It gave a Promise, and must give its result at once.")
  } catch (fault) {
    return Effect.as(logHookFailure(name)(Cause.die(fault)), undefined)
  }
}

/**
 * Calls the user's `onError`, and waits for the Effect or the Promise that it gives. After a second the hook goes on in
 * the background. If it fails, that is logged and changes nothing else.
 */
export const callOnError = (fiber: Fiber, hook: () => unknown): Effect.Effect<void> => {
  const onFailure = logHookFailure("onError")
  const awaited = (work: Effect.Effect<unknown, unknown>) =>
    waitAtMost(fiber, maxWaitMillis, Effect.matchCauseEffect(work, { onSuccess: () => Effect.void, onFailure }))
  try {
    const result = hook()
    // Our errors are Effects too, and a hook that hands one back does not mean to fail.
    if (Effect.isEffect(result) && !isApiError(result)) return awaited(result as Effect.Effect<unknown, unknown>)
    return isPromiseLike(result) ? awaited(Effect.promise(() => result)) : Effect.void
  } catch (fault) {
    return onFailure(Cause.die(fault))
  }
}
