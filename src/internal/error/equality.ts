// Errors are equal if their public members are. How an error came about, such as its stack, its cause, its contexts or
// the response that it was decoded from, makes no difference.
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import { sameStructure } from "../compat/data.js"
import { type ApiError, isApiError } from "./model.js"

/** The members that `JSON.stringify` writes. */
export const publicMembers = (error: ApiError): Record<string, unknown> => ({
  ...error,
  status: error.status,
  code: error.code
})

const commonMembers = (error: ApiError) => [error.status, error.message, error.details, error.retryAfter]

/** Whether two errors of one class are equal apart from their fields. */
export const sameCommonMembers = (self: ApiError, that: ApiError): boolean =>
  sameStructure(commonMembers(self), commonMembers(that))

export const equalityMembers = {
  [Equal.symbol](this: ApiError, that: unknown): boolean {
    return isApiError(that) && sameStructure(publicMembers(this), publicMembers(that))
  },

  /**
   * Only strings and numbers are hashed, because Effect 3's `Hash.hash` hashes an object by its identity. They are
   * sorted, because the copy that `wrap` makes has its keys in another order.
   */
  [Hash.symbol](this: ApiError): number {
    const values = [this, ...this.details].flatMap(Object.values)
    return Hash.string(
      values
        .filter((value) => /string|number/.test(typeof value))
        .toSorted()
        .join()
    )
  }
}
