import { type AnyClass, type ApiError, type CommonArgs, construct, specOf } from "../error/model.js"
import * as Errors from "../error/ready.js"

/** A class that can be made from details alone. */
export type InvalidRequestClass<E = ApiError> = AnyClass<E> & (new (args: CommonArgs) => E)

/** The class that answers a request which fails its schemas. Throws, for start-up, if it could not. */
export const invalidRequestClass = (Class: AnyClass | undefined): AnyClass => {
  if (Class === undefined) return Errors.InvalidArgument
  const refuse = (why: string) => new Error(`HttpErrors.api: invalidRequest ${why}.`)
  if (typeof Class !== "function" || specOf(Class) === undefined)
    throw refuse("must be an error class, such as Errors.UnprocessableEntity")
  if (Class.status >= 500) throw refuse(`must have a 4xx status, and ${Class._tag} has ${Class.status}`)
  const error = construct(Class, {})
  const lacking = specOf(Class).fields.find(({ name, required }) => required && Reflect.get(error, name) === undefined)
  if (lacking) throw refuse(`is made from details alone, and ${Class._tag} requires the field "${lacking.name}"`)
  return Class
}
