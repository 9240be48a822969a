// Imports only the namespaces that it calls, so `declaration` has to find a name for each type by itself.
import { Effect, Schema } from "effect"
import { ApiError, HttpErrors, Wire } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"

export class Gone extends ApiError.define<Gone>()("Gone", { kind: "Removed", fields: { id: Schema.Int } }) {}

const error = new Gone({ id: 1 })

export const members = [error.details, error.remote, error.kind, error.category, Gone.fields] as const
export const found = ApiError.find(error)
export const middleware = HttpErrors.middleware()
export const encodeAll = (options: Wire.EncodeOptions) =>
  [options.format, options.limits, Wire.encode(error, options)] as const
export const wrapAny = <E>(any: E) => ApiError.wrap(any, "context")
export const decodeAs = <Class extends ApiError.AnyClass>(errors: ReadonlyArray<Class>) =>
  Wire.decode({ status: 500 }, { errors })
export const validateAll = <A, E, R>(all: ReadonlyArray<Effect.Effect<A, E, R>>) => ApiError.validate(all)
export const inTransaction = <A, E, R>(effect: Effect.Effect<A, E, R>) => SqlErrors.transaction(effect)
export const missing = <Self>() => ApiError.define<Self>()("Missing", { kind: "NotFound" })
export const { combine, forward, fromCause, match, retry, update, validate, withContext } = ApiError
export const { api, client, failOnError, fromResponse, layer, reference } = HttpErrors
