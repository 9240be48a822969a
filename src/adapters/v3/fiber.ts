import { isByClient } from "../leaf.js"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fibers from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import { globalValue } from "effect/GlobalValue"
import * as HashMap from "effect/HashMap"
import * as Option from "effect/Option"
import * as Runtime from "effect/Runtime"
import { leavesOf } from "./cause.js"

export type Fiber = Fibers.RuntimeFiber<unknown, unknown>

export const withFiber = <A, E, R>(f: (fiber: Fiber) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber) => f(fiber as Fiber))

/** For code that Effect calls outside an effect, such as a schema's annotation. */
export const runningFiber = (): Fiber | undefined => Option.getOrUndefined(Fibers.getCurrentFiber())

export const contextOf = (fiber: Fiber): Context.Context<never> => fiber.currentContext

/** `Effect.flatMap` that takes no step for an effect which has its value already. */
export const flatMapEager = <A, E, R, B, E2, R2>(
  effect: Effect.Effect<A, E, R>,
  f: (value: A) => Effect.Effect<B, E2, R2>
): Effect.Effect<B, E | E2, R | R2> =>
  Exit.isExit(effect) && Exit.isSuccess(effect) ? f(effect.value as A) : Effect.flatMap(effect, f)

/**
 * What `FiberRef.set` does to the running fiber, without the three steps of Effect that it takes. The method is missing
 * from the fiber's public type.
 */
const setRef = <A>(fiber: Fiber, ref: FiberRef.FiberRef<A>, value: A): void =>
  (fiber as Fiber & { setFiberRef(ref: FiberRef.FiberRef<A>, value: A): void }).setFiberRef(ref, value)

/** A value that a request's fiber and its children can read. */
export const requestLocal = <A>(name: string) => {
  const ref = globalValue(name, () => FiberRef.unsafeMake<A | undefined>(undefined))
  return {
    get: (fiber: Fiber): A | undefined => fiber.getFiberRef(ref),
    /** Sets the value, and the log annotation `requestId`. */
    set: (fiber: Fiber, value: A, requestId: string | undefined): void => {
      setRef(fiber, ref, value)
      // A fiber that has ended survives some collections, and would take the whole request into the old generation.
      fiber.addObserver(() => setRef(fiber, ref, undefined))
      if (requestId === undefined) return
      const annotations = fiber.getFiberRef(FiberRef.currentLogAnnotations)
      setRef(fiber, FiberRef.currentLogAnnotations, HashMap.set(annotations, "requestId", requestId))
    }
  }
}

/** Whether the fiber was interrupted because its client went away. A handler's own Cause may no longer say so. */
export const hasClientLeft: Effect.Effect<boolean> = /* @__PURE__ */ Effect.map(
  FiberRef.get(FiberRef.interruptedCause),
  (cause) => leavesOf(cause).some(isByClient)
)

/** Runs an effect with this fiber's services and loggers, and lets it outlive the fiber. */
export const runDetached = (fiber: Fiber, effect: Effect.Effect<unknown>): void => {
  const runtime = Runtime.make({
    ...Runtime.defaultRuntime,
    context: fiber.currentContext,
    fiberRefs: fiber.getFiberRefs()
  })
  Runtime.runFork(runtime, effect)
}
