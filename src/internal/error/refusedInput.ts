// The details of a request that `HttpErrors.client` has refused to send. Its error stays a ParseError or a SchemaError,
// and no error of ours is in its `cause` chain: the fold would send that to the caller of a handler that let it
// through.
import { attempt } from "../wire/attempt.js"
import { type Detail, noDetails } from "../wire/detail.js"
import { causeChain } from "./algebra.js"
import { setPrivate } from "./privateMember.js"

const RefusedInputId = Symbol.for("effect-errdetail/RefusedInput")

export const noteRefusedInput = (error: object, details: ReadonlyArray<Detail>): void => {
  setPrivate(error, RefusedInputId, details)
  // `fieldErrors` and `formErrors` read the member `details`.
  setPrivate(error, "details", details)
}

export const refusedInputDetails = (u: unknown): ReadonlyArray<Detail> =>
  causeChain(u)
    .map((link): ReadonlyArray<Detail> | undefined => attempt(() => Reflect.get(link as object, RefusedInputId)))
    .find(Array.isArray) ?? noDetails
