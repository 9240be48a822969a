import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as FiberId from "effect/FiberId"
import type * as Scope from "effect/Scope"
import { toDuration } from "../compat/data.js"
import type { Fiber } from "../compat/fiber.js"

// `setTimeout` fires at once for a longer delay than this.
const maxTimerMillis = 2 ** 31 - 1

/**
 * When Effect 3's server stops, it waits for running requests without end. A request's fiber that is given to `track`
 * is interrupted once the grace has passed. The finalizer only sets the timer, because NodeHttpServer's finalizer,
 * which stops listening, may come after it.
 */
export const trackUntilShutdown = (
  grace: Duration.DurationInput = "20 seconds"
): Effect.Effect<{ readonly track: (fiber: Fiber) => void; readonly isStopping: () => boolean }, never, Scope.Scope> =>
  Effect.suspend(() => {
    const duration = toDuration(grace)
    if (duration === undefined) throw new Error(`HttpErrors: shutdownGrace is not a duration: ${String(grace)}`)
    let isStopping = false
    const running = new Set<Fiber>()
    // A real timer, so that a test clock cannot hold up a shutdown.
    let timer: ReturnType<typeof setTimeout> | undefined

    const interruptAll = () => running.forEach((fiber) => fiber.unsafeInterruptAsFork(FiberId.none))
    const stop = Effect.sync(() => {
      isStopping = true
      if (running.size > 0) timer = setTimeout(interruptAll, Math.min(Duration.toMillis(duration), maxTimerMillis))
    })
    const track = (fiber: Fiber) => {
      running.add(fiber)
      fiber.addObserver(() => {
        running.delete(fiber)
        if (timer !== undefined && running.size === 0) clearTimeout(timer)
      })
    }
    return Effect.as(
      Effect.addFinalizer(() => stop),
      { track, isStopping: () => isStopping }
    )
  })
