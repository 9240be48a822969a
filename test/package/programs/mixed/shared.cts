// A CommonJS package of errors. It loads the CommonJS builds of this library and of Effect.
import { Effect, Schema } from "effect"
import { ApiError, Errors, Format } from "effect-errdetail"

export class EmailTaken extends ApiError.define<EmailTaken>()("EmailTaken", {
  kind: "AlreadyExists",
  fields: { email: Schema.String }
}) {}

export const format = Format.problem()

export const register = (email: string) =>
  Effect.fail(email === "" ? new Errors.InvalidArgument({ details: [{ field: "email" }] }) : new EmailTaken({ email }))
