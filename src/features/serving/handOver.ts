// Has the server send our response for a Cause, which must reach the server's middleware as the failure that it is.
import { causeOf } from "#adapter/cause.js"
import { flatMapEager } from "#adapter/fiber.js"
import { isServerError } from "#adapter/platformErrors.js"
import {
  beforeSending,
  causeResponse,
  type HttpServerResponse,
  isRespondable,
  respondableKey
} from "#adapter/response.js"
import { ignoredByReporters } from "#adapter/telemetry.js"
import { attempt } from "#core/attempt.js"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { isObject } from "effect/Predicate"
import type { Leaf } from "../../adapters/leaf.js"
import { redactLeaves } from "../reporting/redact.js"
import { inPlaceOf } from "./respond.js"

export interface Answered {
  readonly cause: Cause.Cause<unknown>
  readonly leaves: ReadonlyArray<Leaf>
  readonly response: HttpServerResponse
  /** The values that the platform has given to the error reporters already. */
  readonly reported: ReadonlyArray<unknown>
}

export type HandOver = (answered: Answered) => Effect.Effect<HttpServerResponse, unknown>

/** Puts our response in place of the empty one that the platform is about to send with one of these statuses. */
export const replaceEmpty = (ours: HttpServerResponse, statuses: ReadonlyArray<number>): Effect.Effect<void> =>
  beforeSending((sent) => (sent.body._tag === "Empty" && statuses.includes(sent.status) ? inPlaceOf(sent, ours) : sent))

/** The same value, with some members more. */
const withMembers = (value: object, members: object): object =>
  new Proxy(value, {
    has: (target, key) => Object.hasOwn(members, key) || key in target,
    get: (target, key) => Reflect.get(Object.hasOwn(members, key) ? members : target, key)
  })

/** The platform asks the last failure or defect for its response, and logs and traces that response's status. */
const respondingWith = ({ leaves, response, reported }: Answered, last: Leaf): ReadonlyArray<Leaf> => {
  const { value } = last
  const _tag = last._tag === "Fail" ? "Fail" : "Die"
  const responds = { [respondableKey]: () => Effect.succeed(response) }
  const quietly = { ...responds, ...ignoredByReporters }
  if (typeof value !== "object" || value === null) return [...leaves, { _tag, value: quietly }]
  const members = response.status < 500 || reported.includes(value) ? quietly : responds
  return leaves.map((leaf) => (leaf === last ? { _tag, value: withMembers(value, members) } : leaf))
}

/** The platform's logger prints the Cause too. Its own refusals hold nothing of an upstream or a response. */
const redacted = (answered: Answered): Answered => {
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

export const handOver: HandOver = (unredacted) => {
  const answered = redacted(unredacted)
  const { cause, leaves, response } = answered
  const last = leaves.findLast(({ _tag }) => _tag !== "Interrupt") ?? { _tag: "Die", value: undefined }
  const changed = () => Effect.failCause(causeOf(respondingWith(answered, last)))
  // A service's own Respondable has been asked once already, and may do more than respond.
  if (attempt(() => isRespondable(last.value) && !isServerError(last.value)) !== false) return changed()
  return flatMapEager(causeResponse(cause), ([{ status }]) =>
    status === response.status
      ? Effect.flatMap(replaceEmpty(response, [status]), () => Effect.failCause(cause))
      : changed()
  )
}
