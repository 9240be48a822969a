import * as Effect from "effect/Effect"
import * as FiberId from "effect/FiberId"
import type * as Scope from "effect/Scope"
import type { App } from "../internal/http/serve.js"
import { type Fiber, withFiber, withHeader } from "./server.js"

const graceMillis = 1000

/**
 * Effect 3's server leaves requests running when it stops, and waits for them without end. This gives them a moment to
 * finish, then interrupts them, which the fold answers with a 503.
 */
export const stopOnShutdown: Effect.Effect<<R>(app: App<unknown, R>) => App<unknown, R>, never, Scope.Scope> =
  Effect.suspend(() => {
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

    const leave = (fiber: Fiber) => {
      running.delete(fiber)
      if (isStopping && running.size === 0) onIdle()
    }
    const track = <R>(app: App<unknown, R>): App<unknown, R> =>
      withFiber((fiber) => {
        running.add(fiber)
        return Effect.matchCauseEffect(app, {
          onSuccess: (response) => {
            leave(fiber)
            return Effect.succeed(isStopping ? withHeader(response, "connection", "close") : response)
          },
          onFailure: (cause) => {
            leave(fiber)
            return Effect.failCause(cause)
          }
        })
      })
    return Effect.as(
      Effect.addFinalizer(() => stop),
      track
    )
  })
