// Effect 4's ErrorReporters, such as Sentry's, are to get each failure once, and redacted as in the log.
//
// HttpApiBuilder and the server each call `ErrorReporter.report` on the Cause that passes them, whatever it holds. A
// reporter skips an object that it has had before, and one that has the member `ErrorReporter.ignore`. So where a value
// is private or has been reported, we pass on a proxy of it that has that member.
import * as Effect from "effect/Effect"
import { causeOf, leavesOf } from "../compat/cause.js"
import { withFiber } from "../compat/fiber.js"
import type { Leaf } from "../compat/leaf.js"
import { hasReporters, ignoredByReporters, sendToReporters } from "../compat/telemetry.js"
import { describe } from "../error/describe.js"
import { withoutStack } from "../error/stack.js"
import { logLeaves } from "./log.js"
import { withValue } from "./logged.js"
import { redactLeaves } from "./redact.js"

/** Reports the leaves without what is private in them. It never fails. */
export const tellReporters = (leaves: ReadonlyArray<Leaf>): Effect.Effect<void> =>
  withFiber((fiber) =>
    leaves.length === 0 || !hasReporters(fiber)
      ? Effect.void
      : Effect.matchCauseEffect(sendToReporters(causeOf(redactLeaves(leaves))), {
          onSuccess: () => Effect.void,
          onFailure: (cause) => logLeaves("error", "An error reporter failed", leavesOf(cause))
        })
  )

export const canHaveMembers = (u: unknown): u is object => typeof u === "object" && u !== null

/** The same value, with some members more. */
export const proxyWith = (value: object, members: object): object =>
  new Proxy(value, {
    has: (target, key) => Object.hasOwn(members, key) || key in target,
    get: (target, key) => Reflect.get(Object.hasOwn(members, key) ? members : target, key)
  })

/**
 * The same leaf, marked so that the reporters skip it. A primitive cannot be marked, and becomes an Error with its
 * text.
 */
export const ignoredLeaf = (leaf: Leaf): Leaf => {
  if (leaf._tag === "Interrupt") return leaf
  const { value } = leaf
  return withValue(
    leaf,
    proxyWith(canHaveMembers(value) ? value : withoutStack(() => new Error(describe(value))), ignoredByReporters)
  )
}
