import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { type Detail, hiddenRuleOf, toDetail } from "../wire/detail.js"
import { formatPath } from "../wire/fieldPath.js"
import { copyError, operandsOf } from "./history.js"
import { type ApiError, isApiError } from "./model.js"
import { isOwn4xx, withOwnDetails } from "./ownDetail.js"
import { isShared, splitCombined } from "./wrapped.js"

/** A place in the caller's input: a key, an index, or a list of them from the outside in. */
export type Path = string | number | ReadonlyArray<string | number>

const withPrefix = (prefix: string, detail: Detail): Detail => {
  const { field = "" } = detail
  const dot = prefix === "" || field === "" || field.startsWith("[") ? "" : "."
  return toDetail({ ...detail, field: prefix + dot + field }, hiddenRuleOf(detail)) ?? detail
}

/**
 * Puts the prefix before the fields of our own 4xx error. A detail that `stays` belongs to a whole combined error and
 * not to this operand, and is left as it is.
 */
const prefixFields = (error: ApiError, prefix: string, stays = (_: Detail) => false): ApiError => {
  if (!isOwn4xx(error)) return error
  const named = withOwnDetails(error, error.details.every(stays))
  return copyError(named, { details: named.details.map((each) => (stays(each) ? each : withPrefix(prefix, each))) })
}

/**
 * Puts a path before the fields of a failure that is our own 4xx error. Where the fold has yet to choose among the
 * operands of a combined error, each of them gets the path.
 */
export const placeFailure = (failure: unknown, path: ReadonlyArray<string | number>): unknown => {
  if (!isApiError(failure)) return failure
  const prefix = formatPath(path)
  if (operandsOf(failure) === undefined) return prefixFields(failure, prefix)
  const errors = splitCombined({ _tag: "Fail", value: failure }).map(({ value }) =>
    prefixFields(value as ApiError, prefix, isShared)
  )
  return copyError(failure, { parts: { errors, contexts: [], details: [] } })
}

export const at = (effect: Effect.Effect<unknown, unknown>, path: Path): Effect.Effect<unknown, unknown> => {
  const steps = [path].flat()
  if (!steps.every((step) => typeof step === "string" || typeof step === "number"))
    throw new Error("ApiError.at: a path is a key, an index, or a list of them.")
  return Effect.matchCauseEffect(effect, {
    onSuccess: Effect.succeed,
    onFailure: (cause) => Effect.failCause(Cause.map(cause, (failure) => placeFailure(failure, steps)))
  })
}
