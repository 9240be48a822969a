// Marking an error as another service's, which the fold answers with a 502, and removing that mark in `forward`.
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

/**
 * Marks a foreign error as another service's. One with no member but its tag is copied first, because the platform may
 * decode every empty response to the same object.
 */
export const asUpstream = (decoded: unknown): unknown => {
  const error = withoutSpan(decoded)
  if (typeof error !== "object" || error === null) return error
  const marked = Object.keys(error).every((key) => key === "_tag") ? copyForeign(error) : error
  markForeignUpstream(marked)
  return marked
}

export const forward = (error: unknown): unknown => {
  if (!isApiError(error)) return isForeignUpstream(error) ? copyForeign(withoutSpan(error) as object) : error
  const operands = operandsOf(error)
  const errors = operands?.errors.map(forward) as ReadonlyArray<ApiError>
  const forwarded = copyError(error, { upstream: false, parts: operands && { ...operands, errors } })
  if (wrapsForeign(error)) setPrivate(forwarded, "cause", forward(error.cause))
  return forwarded
}
