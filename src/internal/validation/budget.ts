// What the search for bad fields may spend on one request. The caller chooses the value, so nothing here grows with it.
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type { Fiber } from "../compat/fiber.js"
import { defaultLimits, type ResolvedLimits } from "../wire/limits.js"

/** What is left to spend. The searches of one request share it, also if they run at the same time. */
export interface SearchBudget {
  readonly limits: ResolvedLimits
  /** False away from the place where the value was decoded, where a check would lack its transaction or its tenant. */
  readonly runsEffects: boolean
  /** The most that one call of the parser may take, since nothing can stop it. */
  readonly maxStepsAtOnce: number
  fields: number
  steps: number
  effects: number
  /** When the time for effectful checks is up, by `performance.now`. The first of them sets it. */
  deadline: number | undefined
}

/** A step holds one value against one schema. These are multiplied by `maxCheckedValues`, or its default if more. */
const stepsPerValue = 10
const stepsAtOncePerValue = 3

/** The effectful checks of a search that finds nothing, and how many more it gets for each bad field. */
const effectsAtStart = 200
export const effectsPerField = 3

const maxWaitMillis = 500

export const makeBudget = (limits = defaultLimits, { runsEffects = true } = {}): SearchBudget => {
  const values = Math.max(limits.maxCheckedValues, defaultLimits.maxCheckedValues)
  return {
    limits,
    runsEffects,
    maxStepsAtOnce: stepsAtOncePerValue * values,
    // One more than fits shows that there are more.
    fields: limits.maxDetails + 1,
    steps: stepsPerValue * values,
    effects: effectsAtStart,
    deadline: undefined
  }
}

/**
 * Runs an effect of the service's, and gives `undefined` if the time is up before it has ended.
 *
 * Only a fiber of its own can be stopped, and that has the context and the FiberRefs of this one. It never outlives the
 * call, even if that means a wait for its finalizers: its transaction ends soon after. The timer is a real one, so that
 * a test clock cannot hold up a response.
 */
export const beforeDeadline = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  budget: SearchBudget
): Effect.Effect<Exit.Exit<A, E> | undefined, never, R> => {
  const now = performance.now()
  const millis = (budget.deadline ??= now + maxWaitMillis) - now
  if (millis <= 0) return Effect.succeed(undefined)
  // A fiber that fails is logged, and an issue holds the value.
  const work = Effect.exit(Effect.interruptible(effect))
  const endOf = (fiber: Fiber) =>
    new Promise<Exit.Exit<A, E> | undefined>((resolve) => {
      const timer = setTimeout(() => {
        // A timer may fire a little early.
        budget.deadline = 0
        resolve(undefined)
      }, millis)
      fiber.addObserver((exit) => {
        clearTimeout(timer)
        resolve((exit._tag === "Success" ? exit.value : exit) as Exit.Exit<A, E>)
      })
    })
  return Effect.scopedWith((scope) =>
    Effect.flatMap(Effect.forkIn(work, scope), (fiber) => Effect.promise(() => endOf(fiber)))
  )
}
