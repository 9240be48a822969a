import * as Effect from "effect/Effect"
import { type Fiber, runDetached } from "./fiber.js"

/**
 * Starts an effect now, and waits for its value for a time. After that it goes on in the background. The timer is a
 * real one, so that a test clock cannot hold up a response.
 */
export const waitAtMost = <A>(fiber: Fiber, millis: number, effect: Effect.Effect<A>): Effect.Effect<A | undefined> => {
  const waited = new Promise<A | undefined>((resolve) => {
    const timer = setTimeout(() => resolve(undefined), millis)
    const finish = (value: A) => {
      clearTimeout(timer)
      resolve(value)
    }
    runDetached(fiber, Effect.map(effect, finish))
  })
  return Effect.promise(() => waited)
}
