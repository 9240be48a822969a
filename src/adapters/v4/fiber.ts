import { isByClient } from "../leaf.js"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Fibers from "effect/Fiber"
import * as References from "effect/References"
import { leavesOf } from "./cause.js"

export type Fiber = Fibers.Fiber<unknown, unknown>

export const withFiber = <A, E, R>(f: (fiber: Fiber) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber(f)

/** For code that Effect calls outside an effect, such as a getter. */
export { getCurrent as runningFiber } from "effect/Fiber"

export const contextOf = (fiber: Fiber): Context.Context<never> => fiber.context

export { flatMapEager } from "effect/Effect"

// A spread that is followed by another member makes a new hidden class each time.
const withRequestId = (annotations: object, requestId: string) => Object.assign({}, annotations, { requestId })

/** A value that a request's fiber and its children can read. The platform restores the context when the request ends. */
export const requestLocal = <A>(name: string) => {
  const key = Context.Service<A>(name)
  return {
    get: (fiber: Fiber): A | undefined => Context.getOrUndefined(fiber.context, key),
    /** Sets the value, and the log annotation `requestId`. */
    set: (fiber: Fiber, value: A, requestId: string | undefined): void => {
      const context = Context.add(fiber.context, key, value)
      const annotations = requestId && withRequestId(fiber.getRef(References.CurrentLogAnnotations), requestId)
      fiber.setContext(annotations ? Context.add(context, References.CurrentLogAnnotations, annotations) : context)
    }
  }
}

/**
 * Whether the fiber was interrupted because its client went away. A handler's own Cause may no longer say so, but a
 * fiber that has been interrupted fails with that interruption as soon as it is interruptible again.
 */
export const hasClientLeft: Effect.Effect<boolean> = /* @__PURE__ */ Effect.map(
  /* @__PURE__ */ Effect.exit(/* @__PURE__ */ Effect.interruptible(Effect.void)),
  (exit) => exit._tag === "Failure" && leavesOf(exit.cause).some(isByClient)
)

/** Runs an effect with this fiber's services and loggers, and lets it outlive the fiber. */
export const runDetached = (fiber: Fiber, effect: Effect.Effect<unknown>): void => {
  Effect.runForkWith(fiber.context)(effect)
}
