// A CommonJS package with errors and an API. It loads the CommonJS builds of this library and of Effect.
import { HttpApi, HttpApiEndpoint, HttpApiGroup } from "@effect/platform"
import { Effect, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"

export class EmailTaken extends ApiError.define<EmailTaken>()("EmailTaken", {
  kind: "AlreadyExists",
  fields: { email: Schema.String }
}) {}

const create = HttpApiEndpoint.post("create", "/users").setPayload(Schema.Struct({ email: Schema.String }))
const Users = HttpApiGroup.make("users").add(create.addError(EmailTaken))
export const Api = HttpErrors.api(HttpApi.make("shop").add(Users), { format: Format.problem() })

export const errorLayer = HttpErrors.layer(Api)

export const register = (email: string) =>
  Effect.fail(email === "" ? new Errors.InvalidArgument({ details: [{ field: "email" }] }) : new EmailTaken({ email }))
