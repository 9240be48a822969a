import * as Cause from "effect/Cause"
import * as FiberId from "effect/FiberId"
import * as HashSet from "effect/HashSet"
import { hasProperty } from "effect/Predicate"
import { attempt } from "../wire/attempt.js"
import type { Leaf } from "./leaf.js"

export const isTimeout = (u: unknown): boolean => Cause.isTimeoutException(u)

export const prettyError = (error: unknown): string => Cause.pretty(Cause.fail(error), { renderErrorCause: true })

// This is the id of `HttpServerError.clientAbortFiberId`. Importing that would bring the server into a client's bundle.
const clientAbortId = -499

/** The error itself. Inside a span, `Effect.fail` wraps it in a Proxy that holds the span. */
export const withoutSpan = (u: unknown): unknown => attempt(() => Cause.originalError(u)) ?? u

const SpanId = Symbol.for("effect/SpanAnnotation")

/** Gives the copy of an error the span that the error was raised in, which `Cause.pretty` prints. */
export const copySpan = (error: unknown, copy: object): void => {
  if (hasProperty(error, SpanId)) Reflect.defineProperty(copy, SpanId, { value: error[SpanId], configurable: true })
}

/** The leaves from left to right. It does not recurse, since a Cause may be deeper than the call stack. */
export const leavesOf = (cause: Cause.Cause<unknown>): ReadonlyArray<Leaf> => {
  const leaves: Array<Leaf> = []
  const pending = [cause]
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (next._tag === "Fail") leaves.push({ _tag: "Fail", value: withoutSpan(next.error), original: next })
    else if (next._tag === "Die") leaves.push({ _tag: "Die", value: withoutSpan(next.defect), original: next })
    else if (next._tag === "Interrupt") {
      leaves.push({
        _tag: "Interrupt",
        byClient: HashSet.has(FiberId.ids(next.fiberId), clientAbortId),
        original: next
      })
    } else if (next._tag !== "Empty") pending.push(next.right, next.left)
  }
  return leaves
}

const causeOfLeaf = (leaf: Leaf): Cause.Cause<unknown> => {
  if (Cause.isCause(leaf.original)) return leaf.original
  if (leaf._tag !== "Interrupt") return leaf._tag === "Fail" ? Cause.fail(leaf.value) : Cause.die(leaf.value)
  return Cause.interrupt(leaf.byClient ? FiberId.runtime(clientAbortId, 0) : FiberId.none)
}

/** Builds a balanced tree, because `Cause.pretty` takes quadratic time on a lopsided one. */
export const causeOf = (leaves: ReadonlyArray<Leaf>): Cause.Cause<unknown> => {
  if (leaves.length <= 1) return leaves[0] === undefined ? Cause.empty : causeOfLeaf(leaves[0])
  const middle = leaves.length >> 1
  return Cause.parallel(causeOf(leaves.slice(0, middle)), causeOf(leaves.slice(middle)))
}

/** The same Cause with the same defects, each in a new `Die`. */
export const withNewDies = <E>(cause: Cause.Cause<E>): Cause.Cause<E> =>
  Cause.match(cause, {
    onEmpty: Cause.empty as Cause.Cause<E>,
    onFail: Cause.fail,
    onDie: Cause.die,
    onInterrupt: Cause.interrupt,
    onSequential: Cause.sequential,
    onParallel: Cause.parallel
  })
