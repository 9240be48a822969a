// The result of one item of a batch, which travels in a response that succeeds.
import type { Detail } from "../wire/detail.js"
import { defaultLimits } from "../wire/limits.js"
import { toJsonDetail, withOmitted } from "../wire/writing/body.js"
import type { ApiError } from "./model.js"
import { bodyFieldsOf } from "./ownDetail.js"

/** What the caller of a batch learns of an item that has failed. All of it is public. */
export interface OutcomeError {
  /** The status that a request for this item alone would have got. */
  readonly status: number
  readonly code: string
  readonly message: string
  readonly details: ReadonlyArray<Detail>
  /** The error's encoded fields, less those for headers and cookies. */
  readonly data?: { readonly [name: string]: unknown }
}

/** The descriptions that the schema of `Outcome` has in an OpenAPI document. */
export const descriptions = {
  succeeded: "The item succeeded.",
  failed: "The item failed.",
  error: "Why one item of a batch failed.",
  status: "The HTTP status that a request for this item alone would have got.",
  code: "The name that programs branch on, such as NOT_FOUND.",
  message: "What went wrong, for people.",
  data: "The error's own fields, which depend on its code."
}

/** `answer` must come from the fold, which has replaced another service's error by a 502. */
export const toOutcomeError = (answer: ApiError): OutcomeError => {
  const { status, code, message, details } = answer
  const shown = details.slice(0, defaultLimits.maxDetails).map((detail) => toJsonDetail(detail, defaultLimits))
  const data = bodyFieldsOf(answer)
  return { status, code, message, details: withOmitted(shown, details.length, undefined), ...(data && { data }) }
}
