import { defaultLimits } from "#core/limits.js"
import { toJsonDetail } from "#core/writing/body.js"
import { type AnyClass, type ApiError, isApiError } from "./model.js"
import { retryAfterMillis } from "./retryAfter.js"

/** The members that an error's Schema encodes beside its fields. */
export const encodedMembers: ReadonlyArray<string> = ["_tag", "message", "details", "retryAfter"]

/** What an error's Schema encodes: its public side, with the fields not yet encoded. */
export const publicSide = (error: ApiError): Record<string, unknown> => {
  const { retryAfter: _, ...members } = error
  const retryAfter = retryAfterMillis(error)
  const details = error.details.map((detail) => toJsonDetail(detail, defaultLimits))
  return { ...members, details, ...(retryAfter !== undefined && { retryAfter }) }
}

/** Unlike `instanceof`, it knows the class when a second copy of the module that defines it made the error. */
export const isInstance = (Class: AnyClass<unknown>, u: unknown): u is ApiError =>
  isApiError(u) && u._tag === Class._tag && u.code === Class.code

/** The annotation by which a bound API finds the class behind a schema. */
export const classAnnotation = "effect-errdetail/class"

/** A class's schema must build the subclass that it is read from, so it is made on first use, once for each. */
export const perClass = <A>(make: (Class: AnyClass) => A): ((Class: AnyClass) => A) => {
  const made = new WeakMap<AnyClass, A>()
  return (Class) => {
    const value = made.get(Class) ?? make(Class)
    made.set(Class, value)
    return value
  }
}
