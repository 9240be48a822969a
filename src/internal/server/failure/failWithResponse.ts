// Has the server send our response for a Cause, which must reach the server's middleware as the failure that it is.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { isObject } from "effect/Predicate"
import { causeOf } from "../../compat/cause.js"
import type { Leaf } from "../../compat/leaf.js"
import { isServerError } from "../../compat/platformErrors.js"
import {
  beforeSending,
  causeResponse,
  type HttpServerResponse,
  isRespondable,
  respondableKey
} from "../../compat/response.js"
import { ignoredByReporters } from "../../compat/telemetry.js"
import { redactLeaves } from "../../report/redact.js"
import { attempt } from "../../wire/attempt.js"
import { inPlaceOf } from "./respond.js"

export interface AnsweredCause {
  readonly cause: Cause.Cause<unknown>
  readonly leaves: ReadonlyArray<Leaf>
  readonly response: HttpServerResponse
  /** The values that HttpApiBuilder has given to the error reporters already. */
  readonly reported: ReadonlyArray<unknown>
}

export type FailWithResponse = (answered: AnsweredCause) => Effect.Effect<HttpServerResponse, unknown>

/** Puts our response in place of the empty one that the server is about to send with one of these statuses. */
export const replaceEmpty = (ours: HttpServerResponse, statuses: ReadonlyArray<number>): Effect.Effect<void> =>
  beforeSending((sent) => (sent.body._tag === "Empty" && statuses.includes(sent.status) ? inPlaceOf(sent, ours) : sent))

const canHaveMembers = (u: unknown): u is object => typeof u === "object" && u !== null

/** The same value, with some members more. */
const proxyWith = (value: object, members: object): object =>
  new Proxy(value, {
    has: (target, key) => Object.hasOwn(members, key) || key in target,
    get: (target, key) => Reflect.get(Object.hasOwn(members, key) ? members : target, key)
  })

/** Whether it is a Respondable of the service's own, or a value that throws when it is looked at. */
const mayRespondItself = ({ value }: Leaf): boolean =>
  attempt(() => isRespondable(value) && !isServerError(value)) !== false

/**
 * `causeResponse` asks the last failure or defect for its response, and the server logs and traces that status. Every
 * other leaf that could respond gives our response too, so it does not matter which one is asked.
 */
const respondingWith = ({ leaves, response, reported }: AnsweredCause, last: Leaf): ReadonlyArray<Leaf> => {
  const responds = { [respondableKey]: () => Effect.succeed(response) }
  const quietly = { ...responds, ...ignoredByReporters }
  const responding = leaves.map((leaf): Leaf => {
    const { _tag, value } = leaf
    if (_tag === "Interrupt" || !canHaveMembers(value) || !(leaf === last || mayRespondItself(leaf))) return leaf
    return { _tag, value: proxyWith(value, response.status < 500 || reported.includes(value) ? quietly : responds) }
  })
  return canHaveMembers(last.value)
    ? responding
    : [...responding, { _tag: last._tag === "Fail" ? "Fail" : "Die", value: quietly }]
}

/** `HttpMiddleware.logger` prints the Cause too. The server's own refusals hold nothing private. */
const redacted = (answered: AnsweredCause): AnsweredCause => {
  const { leaves, response, reported } = answered
  if (response.status < 500 && leaves.every(({ value }) => attempt(() => isServerError(value)))) return answered
  const safe = redactLeaves(leaves)
  if (safe.every((leaf, index) => leaf === leaves[index])) return answered
  const copies = safe.filter((_, index) => reported.includes(leaves[index]?.value)).map(({ value }) => value)
  // The reporters know the values that they have seen by identity.
  const ignored = Object.getOwnPropertyDescriptors(ignoredByReporters)
  for (const copy of copies) if (isObject(copy) && !reported.includes(copy)) Object.defineProperties(copy, ignored)
  return { response, leaves: safe, cause: causeOf(safe), reported: copies }
}

/** Either the Cause is changed so that `causeResponse` gives our response, or ours replaces the empty one. */
export const failWithResponse: FailWithResponse = (unredacted) => {
  const answered = redacted(unredacted)
  const { cause, leaves, response } = answered
  const last = leaves.findLast(({ _tag }) => _tag !== "Interrupt") ?? { _tag: "Die", value: undefined }
  const failResponding = () => Effect.failCause(causeOf(respondingWith(answered, last)))
  // A service's own Respondable has been asked once already, and may do more than respond.
  if (leaves.some(mayRespondItself)) return failResponding()
  // A body of the server's own making could tell of the Cause.
  return Effect.flatMap(causeResponse(cause), ([{ status, body }]) =>
    status === response.status && body._tag === "Empty"
      ? Effect.flatMap(replaceEmpty(response, [status]), () => Effect.failCause(cause))
      : failResponding()
  )
}
