import { leavesOf } from "#adapter/cause.js"
import type { Fiber } from "#adapter/fiber.js"
import * as Effect from "effect/Effect"
import { isPromiseLike } from "effect/Predicate"
import { isApiError } from "../../errors/model.js"
import { waitAtMost } from "../waitAtMost.js"
import { logLeaves } from "./log.js"

const maxWaitMillis = 1000

const startedBy = (hook: () => unknown): Effect.Effect<unknown, unknown> | undefined => {
  try {
    const result = hook()
    // Our errors are Effects too, and a hook that hands one back does not mean to fail.
    if (Effect.isEffect(result) && !isApiError(result)) return result as Effect.Effect<unknown, unknown>
    return isPromiseLike(result) ? Effect.promise(() => result) : undefined
  } catch (fault) {
    return Effect.die(fault)
  }
}

/**
 * Calls the user's `onError`, and gives the effect that waits for it, if there is anything to wait for. After a second
 * the hook goes on in the background. If it fails, that is logged and changes nothing else.
 */
export const callOnError = (fiber: Fiber, hook: () => unknown): Effect.Effect<void> | undefined => {
  const work = startedBy(hook)
  if (work === undefined) return undefined
  const logged = Effect.matchCauseEffect(work, {
    onSuccess: () => Effect.void,
    onFailure: (cause) => logLeaves("Error", "The onError hook failed", leavesOf(cause))
  })
  return waitAtMost(fiber, maxWaitMillis, logged)
}
