import { copyError } from "../../error/history.js"
import { type ApiError, specOf } from "../../error/model.js"
import { setPublic } from "../../error/overrides.js"
import { setRequestId } from "../../error/sent.js"
import { omittedCode } from "../../wire/detail.js"
import type { ResolvedLimits } from "../../wire/limits.js"
import { isBodyField } from "../../wire/spec.js"
import { reworded, toJsonDetail, withOmitted } from "../../wire/writing/body.js"
import type { Wording } from "../../wire/writing/response.js"

/** A copy of an error as a response would have it: with the request id, translated, and within the limits. */
export const readyToSend = (
  error: ApiError,
  requestId: string | undefined,
  limits: ResolvedLimits,
  wording?: Wording
): ApiError => {
  // The search for bad fields ends its details with one that says that there may be more.
  const isCutAlready = error.details[limits.maxDetails]?.code === omittedCode
  const shown = error.details
    .slice(0, limits.maxDetails + Number(isCutAlready))
    .map((each) => toJsonDetail(reworded(each, wording?.reason), limits))
  const copy = copyError(error, { details: withOmitted(shown, error.details.length, wording?.reason) })
  if (wording?.message !== undefined) setPublic(copy, "message", wording.message)
  // A forwarded error's headers and cookies are another service's.
  if (error.remote !== undefined)
    for (const field of specOf(error).fields) if (!isBodyField(field)) Reflect.deleteProperty(copy, field.name)
  setRequestId(copy, requestId)
  return copy
}
