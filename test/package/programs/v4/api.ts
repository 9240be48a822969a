import { Schema } from "effect"
import { Errors, HttpErrors } from "effect-errdetail/v4"
import { HttpApi, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
import { EmailTaken } from "./errors.js"
import { formats } from "./formats.js"

export { FetchHttpClient } from "effect/http"

export const Users = HttpApiGroup.make("users").add(
  HttpApiEndpoint.post("create", "/users", {
    payload: Schema.Struct({ email: Schema.String }),
    error: [EmailTaken, Errors.NotFound]
  })
)

export const Api = HttpErrors.api(HttpApi.make("shop").add(Users))

export class AsClass extends HttpErrors.api(HttpApi.make("shop").add(Users)) {}

// The prefix is part of the type, and nothing here depends on it.
export const apis = formats.map((format) => ({
  format,
  api: HttpErrors.api(Api, { format }).prefix(`/${format.name}`) as unknown as typeof Api
}))
