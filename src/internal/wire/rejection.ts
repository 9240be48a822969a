// What `Effect.runPromise` rejects with and `runSync` throws. On Effect 4 that is the error itself. Effect 3 has a
// FiberFailure, which holds the whole Cause under a symbol and has no `cause`. It is read here without Effect, because
// `/plain` needs it too.
import { attempt } from "./attempt.js"

// `Runtime.FiberFailureCauseId`.
const CauseId = Symbol.for("effect/Runtime/FiberFailure/Cause")

/** Effect 3's `Cause`, as far as it is read. */
type Tree =
  | { readonly _tag: "Fail"; readonly error: unknown }
  | { readonly _tag: "Die"; readonly defect: unknown }
  | { readonly _tag: "Sequential" | "Parallel"; readonly left: Tree; readonly right: Tree }
  | { readonly _tag: "Empty" | "Interrupt" }

export interface Rejected {
  readonly _tag: "Fail" | "Die"
  readonly value: unknown
}

/** The failures in a FiberFailure, and after them its defects. Any other value has none. */
export const rejectedIn = (u: unknown): ReadonlyArray<Rejected> =>
  attempt(() => {
    const [failures, defects]: [Array<Rejected>, Array<Rejected>] = [[], []]
    const pending = [(u as { readonly [CauseId]?: Tree } | undefined)?.[CauseId]]
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      if (next._tag === "Fail") failures.push({ _tag: "Fail", value: next.error })
      else if (next._tag === "Die") defects.push({ _tag: "Die", value: next.defect })
      else if ("left" in next) pending.push(next.right, next.left)
    }
    return [...failures, ...defects]
  }) ?? []

/** What Effect 4 would have rejected with: of a FiberFailure what `Cause.squash` gives, and otherwise the value. */
export const openRejection = (u: unknown): unknown => {
  const [first] = rejectedIn(u)
  return first === undefined ? u : openRejection(first.value)
}
