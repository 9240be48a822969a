import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Fibers from "effect/Fiber"
import * as References from "effect/References"
import { Scheduler } from "effect/Scheduler"
import { leavesOf } from "./cause.js"
import type { Leaf } from "./leaf.js"

export type Fiber = Fibers.Fiber<unknown, unknown>

export const withFiber = <A, E, R>(f: (fiber: Fiber) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber(f)

/** For code that Effect calls outside an effect, such as a getter. */
export { getCurrent as runningFiber } from "effect/Fiber"

export const contextOf = (fiber: Fiber): Context.Context<never> => fiber.context

export const serviceKey = <A>(name: string): Context.Service<A, A> => Context.Service<A>(name)

/** A value that a request's fiber and its children can read. The server drops the context with the request. */
export const requestLocal = <A>(name: string) => {
  const key = Context.Service<{ readonly value: A; readonly id: string | undefined }>(name)
  return {
    get: (fiber: Fiber): A | undefined => Context.getOrUndefined(fiber.context, key)?.value,
    idOf: (fiber: Fiber): string | undefined => Context.getOrUndefined(fiber.context, key)?.id,
    provide: <B, E, R>(
      fiber: Fiber,
      value: A,
      requestId: string | undefined,
      effect: Effect.Effect<B, E, R>,
      base = fiber.context
    ) => {
      const context = Context.add(base, key, { value, id: requestId })
      const annotations = requestId && { ...fiber.getRef(References.CurrentLogAnnotations), requestId }
      fiber.setContext(annotations ? Context.add(context, References.CurrentLogAnnotations, annotations) : context)
      return effect
    }
  }
}

/**
 * What has interrupted this fiber, if anything has. A handler's own Cause may no longer say so, but such a fiber fails
 * with its interruption as soon as it is interruptible again.
 */
export const interruptionOfFiber: Effect.Effect<ReadonlyArray<Leaf>> = /* @__PURE__ */ Effect.map(
  /* @__PURE__ */ Effect.exit(/* @__PURE__ */ Effect.interruptible(Effect.void)),
  (exit) => (exit._tag === "Failure" ? leavesOf(exit.cause) : [])
)

/** Runs an effect with this fiber's services and loggers, and lets it outlive the fiber. */
export const runDetached = (fiber: Fiber, effect: Effect.Effect<unknown>): void => {
  Effect.runForkWith(fiber.context)(effect)
}

/** A Scheduler of the user's may always say that a fiber should yield, so the waiting below is bounded. */
const maxPauses = 1000

/**
 * Runs a task once the fiber waits for something, and has not merely yielded to other fibers. While it has yielded,
 * `Scheduler.shouldYield` is still true for it. The check is then queued again on the fiber's dispatcher, behind the
 * task that resumes the fiber.
 */
export const onceWaiting = (fiber: Fiber, task: () => void): void => {
  let pauses = 0
  const check = () =>
    fiber.getRef(Scheduler).shouldYield(fiber) && pauses++ < maxPauses
      ? fiber.currentDispatcher.scheduleTask(check, 0)
      : task()
  queueMicrotask(check)
}
