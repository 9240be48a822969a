// Giving and taking the mark of another service's error, which the fold answers with a 502.
import { withoutSpan } from "../compat/cause.js"
import { copyError, isForeignUpstream, markForeignUpstream, operandsOf, wrapsForeign } from "./history.js"
import { type ApiError, isApiError } from "./model.js"
import { setPrivate } from "./privateMember.js"
import { withoutStack } from "./stack.js"

/** An equal value of the same class. It runs no constructor. */
const copyForeign = (error: object): object => {
  const blank = Array.isArray(error) ? [] : error instanceof Error ? withoutStack(() => new Error()) : {}
  Reflect.deleteProperty(blank, "stack")
  Object.setPrototypeOf(blank, Object.getPrototypeOf(error))
  return Object.defineProperties(blank, Object.getOwnPropertyDescriptors(error))
}

/** Marks an error that is not ours. Every response without content may decode to one constant, so that is copied. */
export const asUpstream = (decoded: unknown): unknown => {
  const error = withoutSpan(decoded)
  if (typeof error !== "object" || error === null) return error
  const marked = Object.keys(error).every((key) => key === "_tag") ? copyForeign(error) : error
  markForeignUpstream(marked)
  return marked
}

export const forward = (error: unknown): unknown => {
  if (!isApiError(error)) return isForeignUpstream(error) ? copyForeign(withoutSpan(error) as object) : error
  const parts = operandsOf(error)
  const errors = parts?.errors.map(forward) as ReadonlyArray<ApiError>
  const forwarded = copyError(error, { upstream: false, parts: parts && { ...parts, errors } })
  if (wrapsForeign(error)) setPrivate(forwarded, "cause", forward(error.cause))
  return forwarded
}
