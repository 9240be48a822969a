import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { type Detail, hiddenRuleOf, toDetail } from "../wire/detail.js"
import { formatPath } from "../wire/fieldPath.js"
import { copyError, operandsOf } from "./history.js"
import { type ApiError, isApiError } from "./model.js"
import { isVerdict, withOwnDetails } from "./ownDetail.js"
import { isShared, splitCombined } from "./wrapped.js"

/** A place in the caller's input: a key, an index, or a list of them from the outside in. */
export type Path = string | number | ReadonlyArray<string | number>

const below = (prefix: string, detail: Detail): Detail => {
  const { field = "" } = detail
  const dot = prefix === "" || field === "" || field.startsWith("[") ? "" : "."
  return toDetail({ ...detail, field: prefix + dot + field }, hiddenRuleOf(detail)) ?? detail
}

/** A detail that `stays` is not the error's alone, and is left as it is. */
const placeVerdict = (error: ApiError, prefix: string, stays = (_: Detail) => false): ApiError => {
  if (!isVerdict(error)) return error
  const named = withOwnDetails(error, error.details.every(stays))
  return copyError(named, { details: named.details.map((each) => (stays(each) ? each : below(prefix, each))) })
}

/** Puts a path before the fields of a failure, if that is our own 4xx or may yet be answered by one of its parts. */
export const placeFailure = (failure: unknown, path: ReadonlyArray<string | number>): unknown => {
  if (!isApiError(failure)) return failure
  const prefix = formatPath(path)
  if (operandsOf(failure) === undefined) return placeVerdict(failure, prefix)
  const errors = splitCombined({ _tag: "Fail", value: failure }).map(({ value }) =>
    placeVerdict(value as ApiError, prefix, isShared)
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
