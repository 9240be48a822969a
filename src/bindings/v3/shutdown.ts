import * as Effect from "effect/Effect"
import * as FiberId from "effect/FiberId"
import type * as Scope from "effect/Scope"
import type { Hooks } from "../../features/serving/serve.js"
import { type Fiber, withHeader } from "#adapter/server.js"

type Tracking = Omit<Hooks, "claim">

const graceMillis = 1000

/**
 * Effect 3's server leaves requests running when it stops, and waits for them without end. This gives them a moment to
 * finish, then interrupts them, which the fold answers with a 503.
 */
export const stopOnShutdown: Effect.Effect<Tracking, never, Scope.Scope> = Effect.suspend(() => {
  const running = new Set<Fiber>()
  let isStopping = false
  let onIdle = () => {}

  // On a real timer, so that a test clock cannot hold up a shutdown.
  const idle = Effect.async<void>((resume) => {
    if (running.size === 0) return resume(Effect.void)
    const timer = setTimeout(() => resume(Effect.void), graceMillis)
    onIdle = () => {
      clearTimeout(timer)
      resume(Effect.void)
    }
  })
  const stop = Effect.gen(function* () {
    isStopping = true
    yield* idle
    for (const fiber of running) fiber.unsafeInterruptAsFork(FiberId.none)
    yield* idle
  })

  return Effect.as(
    Effect.addFinalizer(() => stop),
    {
      onEnter: (_, fiber) => void running.add(fiber),
      onLeave: (response, fiber) => {
        running.delete(fiber)
        if (!isStopping) return response
        if (running.size === 0) onIdle()
        return withHeader(response, "connection", "close")
      }
    } satisfies Tracking
  )
})
