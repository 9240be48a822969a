// Remembers the contexts that `withContext` gives to a defect, for the log. The defect itself must stay as it is:
// middleware may compare it, and it may be a primitive, frozen, or thrown by many requests at once.
//
// So the contexts are noted on the Cause's `Die` that holds the defect. But Effect 3 builds a new `Die` in
// `Effect.orDie` and `Effect.either`, and so does middleware that catches a defect and dies with it again. For those
// cases the request also keeps its latest notes, where they are found by the defect's value. Outside a request,
// `logFailure` and `outcome` keep them.
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { leavesOf, withNewDies } from "../compat/cause.js"
import { contextOf, type Fiber, requestLocal, serviceKey, withFiber } from "../compat/fiber.js"
import type { Leaf } from "../compat/leaf.js"
import { callKey, exchangeKey } from "../compat/localKeys.js"
import { setPrivate } from "../error/privateMember.js"
import { flatten, join, type Rope } from "../error/rope.js"

interface Note {
  readonly defect: unknown
  /** Innermost first. */
  readonly contexts: Rope<string>
  /** Its place among all the notes of its request. */
  readonly position: number
}

// These symbols are registered, so that a second copy of the package finds the same notes.
const ContextsId = Symbol.for("effect-errdetail/DefectContexts")
const NotesId = Symbol.for("effect-errdetail/DefectNotes")

/** Only the latest notes are kept, since the request of a stream may go on recovering from defects for days. */
const maxNotes = 100

const currentCall = /* @__PURE__ */ requestLocal<object>(callKey)
const currentExchange = /* @__PURE__ */ requestLocal<object>(exchangeKey)
const CurrentJob = /* @__PURE__ */ serviceKey<object>("effect-errdetail/CurrentJob")

const requestOf = (fiber: Fiber): { readonly [NotesId]?: ReadonlyArray<Note> } | undefined =>
  currentCall.get(fiber) ??
  currentExchange.get(fiber) ??
  Option.getOrUndefined(Context.getOption(contextOf(fiber), CurrentJob))

/** Gives an effect a place for its notes, unless it has one. */
export const keepingNotes = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  withFiber((fiber) => (requestOf(fiber) ? effect : Effect.provideService(effect, CurrentJob, {})))

const notesOf = (fiber: Fiber): ReadonlyArray<Note> => requestOf(fiber)?.[NotesId] ?? []

const nextPosition = (fiber: Fiber): number => (notesOf(fiber).at(-1)?.position ?? -1) + 1

const contextsOf = (leaf: Leaf, notes: ReadonlyArray<Note>): Rope<string> => {
  const { _tag, value, original } = leaf.splitFrom ?? leaf
  if (_tag !== "Die") return []
  const onDie: Rope<string> | undefined = Reflect.get(Object(original), ContextsId)
  return onDie ?? notes.findLast(({ defect }) => Object.is(defect, value))?.contexts ?? []
}

/** The contexts of a leaf that is a defect, outermost first. */
export const defectContexts = (fiber: Fiber, leaf: Leaf): ReadonlyArray<string> =>
  flatten(contextsOf(leaf, notesOf(fiber))).toReversed()

const note = (fiber: Fiber, { value, original }: Leaf, contexts: Rope<string>): void => {
  setPrivate(Object(original), ContextsId, contexts)
  const request = requestOf(fiber)
  const added: Note = { defect: value, contexts, position: nextPosition(fiber) }
  if (request) setPrivate(request, NotesId, [...notesOf(fiber).slice(1 - maxNotes), added])
}

const defectsOf = (cause: Cause.Cause<unknown>) => leavesOf(cause).filter(({ _tag }) => _tag === "Die")

/** Changes each failure of an effect, and notes the context for each of its defects. */
export const inContext = <A, E, R, E2>(
  effect: Effect.Effect<A, E, R>,
  context: string,
  mapFailure: (error: E) => E2
): Effect.Effect<A, E2, R> =>
  withFiber((fiber) => {
    // An earlier note is about a defect that the request has recovered from, even if the value is the same.
    const start = nextPosition(fiber)
    const onFailure = (cause: Cause.Cause<E>) => {
      const mapped = Cause.map(cause, mapFailure)
      const defects = defectsOf(cause)
      if (defects.length === 0) return Effect.failCause(mapped)
      const inner = notesOf(fiber).filter(({ position }) => position >= start)
      // The `Die` of a constant `Effect.die` is shared by all requests, so the notes go on new ones.
      const renewed = withNewDies(mapped)
      defectsOf(renewed).forEach((leaf, index) =>
        note(fiber, leaf, join(contextsOf(defects[index] ?? leaf, inner), [context]))
      )
      return Effect.failCause(renewed)
    }
    return Effect.matchCauseEffect(effect, { onSuccess: Effect.succeed, onFailure })
  })
