// What the request's span and the error reporters get of a failure that is answered right around its endpoint.
import * as Effect from "effect/Effect"
import { causeOf } from "../../compat/cause.js"
import type { Fiber } from "../../compat/fiber.js"
import type { Leaf } from "../../compat/leaf.js"
import { traceStatus } from "../../compat/response.js"
import { hasReporters, serverSpan } from "../../compat/telemetry.js"
import { redactLeaves } from "../../report/redact.js"
import { canHaveMembers, ignoredLeaf, tellReporters } from "../../report/reporters.js"

/** Once a failure has become a response or an event, the span would no longer see its Cause. */
export const showToSpan = (fiber: Fiber, leaves: ReadonlyArray<Leaf>, status: number): Effect.Effect<void> =>
  status < 500 ? Effect.void : traceStatus(serverSpan(fiber), status, causeOf(redactLeaves(leaves)))

/**
 * Gives the leaves to fail with where HttpApiBuilder is about to hand them to `ErrorReporter.report`. If one holds
 * private data, all are reported here instead, redacted, and marked so that HttpApiBuilder's report is skipped. It has
 * to be all of them, because a reporter is given the whole Cause beside each error.
 */
export const beforeBuilderReports = (fiber: Fiber, leaves: ReadonlyArray<Leaf>): Effect.Effect<ReadonlyArray<Leaf>> => {
  // A failure that is a primitive is about to be encoded and sent, so it has to stay one, and is not private.
  const isSent = ({ _tag, value }: Leaf) => _tag === "Fail" && !canHaveMembers(value)
  if (
    !hasReporters(fiber) ||
    leaves.some(isSent) ||
    redactLeaves(leaves).every((leaf, index) => leaf === leaves[index])
  )
    return Effect.succeed(leaves)
  return Effect.as(tellReporters(leaves), leaves.map(ignoredLeaf))
}
