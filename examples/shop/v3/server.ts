import { FileSystem, HttpApiBuilder, HttpApiSwagger, HttpIncomingMessage } from "@effect/platform"
import { Effect, Layer, Option } from "effect"
import { HttpErrors } from "effect-errdetail"
import { getOrder, placeOrder, placeOrders } from "../orders.js"
import { exposedHeaders, layerOptions } from "../settings.js"
import { makeAuthenticate, register, signIn } from "../users.js"
import { type Api, Authentication } from "./api.js"

const AuthenticationLive = Layer.effect(
  Authentication,
  Effect.map(makeAuthenticate, (authenticate) => ({ bearer: authenticate }))
)

/** Serves the shop's API in whichever format it is bound to. It needs an HTTP server and a database. */
export const serve = (api: typeof Api) => {
  const Users = HttpApiBuilder.group(api, "users", (handlers) =>
    handlers.handle("register", ({ payload }) => register(payload)).handle("signIn", ({ payload }) => signIn(payload))
  )
  const Orders = HttpApiBuilder.group(api, "orders", (handlers) =>
    handlers
      .handle("place", ({ payload }) => placeOrder(payload))
      .handle("placeAll", ({ payload }) => placeOrders(payload.orders))
      .handle("get", ({ path }) => getOrder(path.id))
  )
  return HttpApiBuilder.serve().pipe(
    Layer.provide([
      HttpApiSwagger.layer(),
      HttpApiBuilder.middlewareOpenApi(),
      HttpErrors.reference(api),
      HttpApiBuilder.middlewareCors({ exposedHeaders })
    ]),
    Layer.provide(HttpApiBuilder.api(api)),
    Layer.provide([Users, Orders]),
    Layer.provide([AuthenticationLive, HttpErrors.layer(api, layerOptions)]),
    Layer.provide(Layer.succeed(HttpIncomingMessage.MaxBodySize, Option.some(FileSystem.MiB(1))))
  )
}
