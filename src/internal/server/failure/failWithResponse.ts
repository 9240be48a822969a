// An undeclared failure must reach the server's middleware as a failure, and yet the caller must get our response. The
// server picks the response for a Cause with `HttpServerError.causeResponse`. If that gives an empty one with our
// status, the Cause is left as it is and ours replaces the empty one just before it is sent. Otherwise the Cause's
// values are wrapped so that they are Respondable, and give ours.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { causeOf } from "../../compat/cause.js"
import type { Fiber } from "../../compat/fiber.js"
import type { Leaf } from "../../compat/leaf.js"
import { isServerError, refusalOf } from "../../compat/platformErrors.js"
import {
  beforeSending,
  causeResponse,
  type HttpServerResponse,
  isRespondable,
  respondableKey
} from "../../compat/response.js"
import { hasReporters, ignoredByReporters } from "../../compat/telemetry.js"
import { redactLeaves } from "../../report/redact.js"
import { canHaveMembers, ignoredLeaf, proxyWith } from "../../report/reporters.js"
import { attempt } from "../../wire/attempt.js"
import { inPlaceOf } from "./respond.js"

export interface AnsweredCause {
  readonly cause: Cause.Cause<unknown>
  readonly leaves: ReadonlyArray<Leaf>
  readonly response: HttpServerResponse
  readonly fiber: Fiber
}

export type FailWithResponse = (answered: AnsweredCause) => Effect.Effect<HttpServerResponse, unknown>

/** Puts our response in place of the empty one that the server is about to send with one of these statuses. */
export const replaceEmpty = (ours: HttpServerResponse, statuses: ReadonlyArray<number>): Effect.Effect<void> =>
  beforeSending((sent) => (sent.body._tag === "Empty" && statuses.includes(sent.status) ? inPlaceOf(sent, ours) : sent))

/** Whether it is a Respondable of the service's own, or a value that throws when it is looked at. */
const mayRespondItself = ({ value }: Leaf): boolean =>
  attempt(() => isRespondable(value) && !isServerError(value)) !== false

/**
 * `causeResponse` asks the last failure or defect for its response, and the server logs and traces that status. Every
 * other leaf that could respond gives our response too, so it does not matter which one is asked.
 */
const respondingWith = ({ leaves, response }: AnsweredCause, last: Leaf): ReadonlyArray<Leaf> => {
  const responds = { [respondableKey]: () => Effect.succeed(response), ...ignoredByReporters }
  const responding = leaves.map((leaf): Leaf => {
    const { _tag, value } = leaf
    if (_tag === "Interrupt" || !canHaveMembers(value) || !(leaf === last || mayRespondItself(leaf))) return leaf
    return { _tag, value: proxyWith(value, responds) }
  })
  return canHaveMembers(last.value)
    ? responding
    : [...responding, { _tag: last._tag === "Fail" ? "Fail" : "Die", value: responds }]
}

const isUnknownRoute = ({ value }: Leaf): boolean => attempt(() => refusalOf(value)?._tag) === "NoRoute"

/**
 * The server reports the Cause, and its logger and its tracer print it. They get it without what is private, and in a
 * form that the reporters skip: those have had the leaves of a 5xx, and are to get no others.
 */
const redactedForServer = (answered: AnsweredCause): AnsweredCause => {
  const { leaves, response, fiber } = answered
  // An unknown route is common, and its error holds nothing private.
  const redacted = response.status < 500 && leaves.every(isUnknownRoute) ? leaves : redactLeaves(leaves)
  // An ErrorReporter skips an object that it has had before, so only a copy or a primitive needs marking.
  const isSkippedByReporters = (leaf: Leaf, index: number) =>
    response.status >= 500 && leaf === leaves[index] && canHaveMembers(leaf.value)
  const safe = hasReporters(fiber)
    ? redacted.map((leaf, index) => (isSkippedByReporters(leaf, index) ? leaf : ignoredLeaf(leaf)))
    : redacted
  return safe.every((leaf, index) => leaf === leaves[index])
    ? answered
    : { response, fiber, leaves: safe, cause: causeOf(safe) }
}

export const failWithResponse: FailWithResponse = (unredacted) => {
  const answered = redactedForServer(unredacted)
  const { cause, leaves, response } = answered
  const last = leaves.findLast(({ _tag }) => _tag !== "Interrupt") ?? { _tag: "Die", value: undefined }
  const failResponding = () => Effect.failCause(causeOf(respondingWith(answered, last)))
  // `causeResponse` would run a Respondable of the service's again, and that may have side effects.
  if (leaves.some(mayRespondItself)) return failResponding()
  // If the server would write a body itself, that could hold the Cause's text, so only an empty response is relied on.
  return Effect.flatMap(causeResponse(cause), ([{ status, body }]) =>
    status === response.status && body._tag === "Empty"
      ? Effect.flatMap(replaceEmpty(response, [status]), () => Effect.failCause(cause))
      : failResponding()
  )
}
