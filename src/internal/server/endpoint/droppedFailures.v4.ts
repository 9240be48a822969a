// HttpApiBuilder changes the Cause that leaves an endpoint unanswered. It replaces an undeclared failure with the
// SchemaError of trying to encode it, and makes a defect of a failure that is beside one.
import type * as Cause from "effect/Cause"
import { isTagged } from "effect/Predicate"
import { leavesOf } from "../../compat/cause.js"
import { asDefects, type Leaf } from "../../compat/leaf.js"
import { isResponse } from "../../compat/response.js"
import type { Exchange } from "../failure/exchange.js"
import type { Restored } from "../failure/undeclared.js"

const EndpointCause = Symbol.for("effect-errdetail/EndpointCause")

type Noted = Exchange & { [EndpointCause]?: Cause.Cause<unknown> }

export const noteEndpointCause = (exchange: Noted, cause: Cause.Cause<unknown>): void => {
  exchange[EndpointCause] = cause
}

const hasValueOf = (leaves: ReadonlyArray<Leaf>, leaf: Leaf): boolean =>
  leaves.some(({ value }) => Object.is(value, leaf.value))

/** The defects that have arrived in place of an endpoint's failures. */
export const replacementsOf = (ofEndpoint: ReadonlyArray<Leaf>, arrived: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> =>
  ofEndpoint.some(({ _tag }) => _tag === "Fail")
    ? arrived.filter(
        (leaf) => leaf._tag === "Die" && (hasValueOf(ofEndpoint, leaf) || isTagged(leaf.value, "SchemaError"))
      )
    : []

export const restore = (exchange: Noted, arrived: ReadonlyArray<Leaf>): Restored | undefined => {
  const cause = exchange[EndpointCause]
  if (cause === undefined) return undefined
  const ofEndpoint = leavesOf(cause)
  const reported = ofEndpoint.map(({ value }) => value)
  const replacements = replacementsOf(ofEndpoint, arrived)
  if (replacements.length === 0) return { happened: arrived, dropped: [], reported }
  return {
    happened: [...ofEndpoint, ...arrived.filter((leaf) => !replacements.includes(leaf))],
    dropped: asDefects(ofEndpoint.filter((leaf) => !hasValueOf(arrived, leaf) && !isResponse(leaf.value))),
    reported
  }
}
