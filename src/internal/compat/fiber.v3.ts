import type { NonEmptyArray } from "effect/Array"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fibers from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import * as FiberRefs from "effect/FiberRefs"
import { globalValue } from "effect/GlobalValue"
import * as HashMap from "effect/HashMap"
import * as Option from "effect/Option"
import * as Runtime from "effect/Runtime"
import { leavesOf } from "./cause.js"
import type { Leaf } from "./leaf.js"

export type Fiber = Fibers.RuntimeFiber<unknown, unknown>

export const withFiber = <A, E, R>(f: (fiber: Fiber) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber) => f(fiber as Fiber))

/** For code that Effect calls outside an effect, such as a schema's annotation. */
export const runningFiber = (): Fiber | undefined => Option.getOrUndefined(Fibers.getCurrentFiber())

export const contextOf = (fiber: Fiber): Context.Context<never> => fiber.currentContext

export const serviceKey = <A>(name: string): Context.Tag<A, A> => Context.GenericTag<A>(name)

interface Holder<A> {
  value: A | undefined
  readonly id: string | undefined
}

// Each forked fiber gets a holder of its own, so it keeps the value for as long as it runs.
const holderRef = <A>() =>
  FiberRef.unsafeMake<Holder<A> | undefined>(undefined, { fork: (held) => held && { ...held }, join: (own) => own })

/**
 * Lets go of the value when the fiber ends. V8's minor garbage collections keep an ended `FiberRuntime` for a while,
 * and would move the whole request that its FiberRefs hold into the old generation. This saves about 8% of a successful
 * request.
 */
const emptyAtEnd = <A>(fiber: Fiber, ref: FiberRef.FiberRef<Holder<A> | undefined>): void =>
  fiber.addObserver(() => {
    const held = fiber.getFiberRef(ref)
    if (held !== undefined) held.value = undefined
  })

type RefEntry = Parameters<typeof FiberRefs.updateManyAs>[1]["entries"][number]

const entryOf = <A>(fiber: Fiber, ref: FiberRef.FiberRef<A>, value: A): RefEntry => [ref, [[fiber.id(), value]]]

/** A value that a request's fiber and its children can read. */
export const requestLocal = <A>(name: string) => {
  const ref = globalValue(name, holderRef<A>)
  return {
    get: (fiber: Fiber): A | undefined => fiber.getFiberRef(ref)?.value,
    idOf: (fiber: Fiber): string | undefined => fiber.getFiberRef(ref)?.id,
    provide: <B, E, R>(
      fiber: Fiber,
      value: A,
      requestId: string | undefined,
      effect: Effect.Effect<B, E, R>,
      context?: Context.Context<never>
    ) => {
      const entries: NonEmptyArray<RefEntry> = [entryOf(fiber, ref, { value, id: requestId })]
      if (requestId !== undefined) {
        const annotations = HashMap.set(fiber.getFiberRef(FiberRef.currentLogAnnotations), "requestId", requestId)
        entries.push(entryOf(fiber, FiberRef.currentLogAnnotations, annotations))
      }
      if (context !== undefined) entries.push(entryOf(fiber, FiberRef.currentContext, context))
      emptyAtEnd(fiber, ref)
      // The refs are updated together, since each `FiberRef.set` copies all of the fiber's refs.
      const update = Effect.updateFiberRefs((_, refs) => FiberRefs.updateManyAs(refs, { entries }))
      return Effect.flatMap(update, () => effect)
    }
  }
}

/** What has interrupted this fiber, if anything has. A handler's own Cause may no longer say so. */
export const interruptionOfFiber: Effect.Effect<ReadonlyArray<Leaf>> = /* @__PURE__ */ Effect.map(
  /* @__PURE__ */ FiberRef.get(FiberRef.interruptedCause),
  leavesOf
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

/**
 * Runs a task once the fiber waits for something, and has not merely yielded to other fibers. Effect 3's scheduler
 * resumes a fiber that has yielded in a microtask, so the task runs in the next turn of the event loop.
 */
export const onceWaiting = (_fiber: Fiber, task: () => void): void => {
  const inNextTurn: (task: () => void) => unknown = Reflect.get(globalThis, "setImmediate") ?? setTimeout
  inNextTurn(task)
}
