import { HttpApi, HttpApiEndpoint, HttpApiGroup } from "@effect/platform"
import { Schema } from "effect"
import { Errors, HttpErrors } from "effect-errdetail"
import { EmailTaken } from "./errors.js"
import { formats } from "./formats.js"

export { FetchHttpClient } from "@effect/platform"

const create = HttpApiEndpoint.post("create", "/users").setPayload(Schema.Struct({ email: Schema.String }))

export const Users = HttpApiGroup.make("users").add(create.addError(Schema.Union(EmailTaken, Errors.NotFound)))

export const Api = HttpErrors.api(HttpApi.make("shop").add(Users))

export class AsClass extends HttpErrors.api(HttpApi.make("shop").add(Users)) {}

export const apis = formats.map((format) => ({
  format,
  api: HttpErrors.api(Api, { format }).prefix(`/${format.name}`)
}))
