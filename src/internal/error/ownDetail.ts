// An error's own detail says what the error says by its code, its message and its fields. Of errors that are combined
// only the details are joined, and only a detail has a place for a path, so `validate` and `at` give one to an error
// that has none.
import { type Detail, toDetails } from "../wire/detail.js"
import { type Json, setKey } from "../wire/json.js"
import { defaultLimits } from "../wire/limits.js"
import { isBodyField } from "../wire/spec.js"
import { toSafeJson } from "../wire/writing/safeJson.js"
import { gravest, errorsWithoutDetails } from "./algebra.js"
import { copyError, historyOf, isUpstream } from "./history.js"
import { type ApiError, isApiError, specOf } from "./model.js"
import { flatten } from "./rope.js"

/** The fields that a response has in its body, encoded and under their names there. */
export const bodyFieldsOf = (error: ApiError): Record<string, Json> | undefined => {
  let fields: Record<string, Json> | undefined
  for (const { key, name, encode } of specOf(error).fields.filter(isBodyField)) {
    const value = toSafeJson(encode(Reflect.get(error, name)), defaultLimits)
    if (value !== undefined) setKey((fields ??= {}), key, value)
  }
  return fields
}

/** Whether this is our own 4xx error, and so says what is wrong with the caller's input. */
export const isOwn4xx = (u: unknown): u is ApiError => isApiError(u) && u.status < 500 && !isUpstream(u)

const ownDetail = (error: ApiError): Detail => ({ code: error.code, reason: error.message, meta: bodyFieldsOf(error) })

/**
 * Gives an error without details its own detail. A combined error gets one for each of its operands that had none. With
 * `hasOnlyShared`, the error counts as having none, because its details belong to a whole combined error.
 */
export const withOwnDetails = <E extends ApiError>(error: E, hasOnlyShared = false): E => {
  const lacking = flatten(hasOnlyShared ? (historyOf(error).unheard ?? [error]) : errorsWithoutDetails(error))
  if (lacking.length === 0 || !isOwn4xx(error)) return error
  return copyError(error, { details: [...toDetails(lacking.map(ownDetail)), ...error.details], unheard: undefined })
}

/** Gives own details to the errors that have the answering status, if there are several. */
export const withTiesNamed = (
  errors: ReadonlyArray<ApiError>,
  name: (error: ApiError) => ApiError = withOwnDetails
): ReadonlyArray<ApiError> => {
  const { status } = gravest(errors)
  const isTied = (error: ApiError) => error.status === status
  return errors.filter(isTied).length === 1 ? errors : errors.map((error) => (isTied(error) ? name(error) : error))
}
