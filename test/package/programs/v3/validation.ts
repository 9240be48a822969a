import { HttpApi, HttpApiBuilder, HttpApiClient, HttpServer } from "@effect/platform"
import { Effect, Layer, Schema } from "effect"
import { ApiError, Errors, HttpErrors } from "effect-errdetail"
import { Users } from "./api.js"
import { type FailureOf, same, type TagOf } from "./types.js"

export class Rejected extends ApiError.define<Rejected>()("Rejected", { kind: "UnprocessableEntity" }) {}
class Needy extends ApiError.define<Needy>()("Needy", { kind: "BadRequest", fields: { id: Schema.String } }) {}

const source = HttpApi.make("shop").add(Users)
export const Api = HttpErrors.api(source, { invalidRequest: Rejected })
const options: HttpErrors.ApiOptions = {}
const Plain = HttpErrors.api(source, options)

const request = { payload: { email: "" } }
export const stock = Effect.flatMap(HttpApiClient.make(Api), (client) => client.users.create(request))
export const ours = Effect.flatMap(HttpErrors.client(Api), (client) => client.users.create(request))
export const plain = Effect.flatMap(HttpApiClient.make(Plain), (client) => client.users.create(request))
same<Extract<TagOf<FailureOf<typeof stock>>, "Rejected" | "InvalidArgument">, "Rejected">()
same<Extract<TagOf<FailureOf<typeof ours>>, "Rejected">, "Rejected">()
same<Extract<TagOf<FailureOf<typeof plain>>, "Rejected" | "InvalidArgument">, "InvalidArgument">()

export const layer = HttpErrors.layer(Api, {
  languages: {
    de: {
      reason: ({ meta }) => {
        same<typeof meta.minLength, number | undefined>()
        // @ts-expect-error There is no such keyword.
        return meta.minLenght
      }
    }
  }
})
export const annotated: Layer.Layer<HttpErrors.ErrorLayer, never, Layer.Layer.Context<typeof layer>> = HttpErrors.layer(
  Plain
)

export const ways = () => {
  const users = HttpApiBuilder.group(Api, "users", (handlers) =>
    handlers.handle("create", () => Effect.fail(new Rejected()))
  )
  const app = HttpApiBuilder.api(Api).pipe(Layer.provide([users, layer]))
  HttpApiBuilder.toWebHandler(Layer.merge(app, HttpServer.layerContext))
  HttpErrors.api(source, { invalidRequest: Errors.UnprocessableEntity })
  // @ts-expect-error It cannot be made from details alone.
  HttpErrors.api(source, { invalidRequest: Needy })
}
