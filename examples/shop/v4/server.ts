import { ByteSize, Effect, Layer } from "effect"
import { HttpErrors } from "effect-errdetail/v4"
import { HttpIncomingMessage, HttpRouter } from "effect/http"
import { HttpApiBuilder, HttpApiSwagger } from "effect/http-api"
import { getOrder, placeOrder, placeOrders } from "../orders.js"
import { exposedHeaders, layerOptions } from "../settings.js"
import { makeAuthenticate, register, signIn } from "../users.js"
import { type Api, Authentication, CurrentUser } from "./api.js"

const AuthenticationLive = Layer.effect(
  Authentication,
  Effect.map(makeAuthenticate, (authenticate) =>
    Authentication.of({
      bearer: (handler, { credential }) => Effect.provideServiceEffect(handler, CurrentUser, authenticate(credential))
    })
  )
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
      .handle("get", ({ params }) => getOrder(params.id))
  )
  const Routes = Layer.mergeAll(
    HttpApiBuilder.layer(api, { openapiPath: "/openapi.json" }),
    HttpApiSwagger.layer(api),
    HttpErrors.reference(api),
    HttpRouter.cors({ exposedHeaders })
  ).pipe(Layer.provide([Users, Orders]), Layer.provide([AuthenticationLive, HttpErrors.layer(api, layerOptions)]))
  return HttpRouter.serve(Routes, { disableLogger: true, disableListenLog: true }).pipe(
    Layer.provide(Layer.succeed(HttpIncomingMessage.MaxBodySize, ByteSize.mebibytes(1)))
  )
}
