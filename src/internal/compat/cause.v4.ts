import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import type { Leaf } from "./leaf.js"

export const isTimeout = (u: unknown): boolean => Cause.isTimeoutError(u)

export const prettyError = (error: unknown): string => Cause.pretty(Cause.fail(error))

// This is the key of `HttpServerError.ClientAbort`. Importing that would bring the server into a client's bundle.
const clientAbortKey = "effect/http/HttpServerError/ClientAbort"

/** Effect 4 notes the span on the Cause, and leaves the error alone. */
export const withoutSpan = (u: unknown): unknown => u

export const copySpan = (_error: unknown, _copy: object): void => {}

export const leavesOf = (cause: Cause.Cause<unknown>): ReadonlyArray<Leaf> =>
  cause.reasons.map((reason): Leaf =>
    reason._tag === "Interrupt"
      ? { _tag: "Interrupt", byClient: reason.annotations.has(clientAbortKey), original: reason }
      : { _tag: reason._tag, value: reason._tag === "Fail" ? reason.error : reason.defect, original: reason }
  )

const reasonOf = (leaf: Leaf): Cause.Reason<unknown> => {
  if (Cause.isReason(leaf.original)) return leaf.original
  if (leaf._tag === "Interrupt") return Cause.makeInterruptReason()
  return leaf._tag === "Fail" ? Cause.makeFailReason(leaf.value) : Cause.makeDieReason(leaf.value)
}

export const causeOf = (leaves: ReadonlyArray<Leaf>): Cause.Cause<unknown> => Cause.fromReasons(leaves.map(reasonOf))

/** The same Cause with the same defects, each in a new `Die`. */
export const withNewDies = <E>(cause: Cause.Cause<E>): Cause.Cause<E> =>
  Cause.fromReasons(
    cause.reasons.map((reason) =>
      reason._tag === "Die"
        ? Cause.makeDieReason(reason.defect).annotate(Context.makeUnsafe(reason.annotations))
        : reason
    )
  )
