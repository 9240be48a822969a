import { HttpApiBuilder, HttpApiSwagger, HttpIncomingMessage, FileSystem } from "@effect/platform"
import { Layer, Option } from "effect"
import { HttpErrors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import type { Api } from "./api.js"
import { getOrder, placeOrder } from "./orders.js"
import { AuthenticationLive, register, signIn } from "./users.js"

/** Serves the shop's API in whichever format it is bound to. It needs an HTTP server and a database. */
export const serve = (api: typeof Api) => {
  const Users = HttpApiBuilder.group(api, "users", (handlers) =>
    handlers.handle("register", ({ payload }) => register(payload)).handle("signIn", ({ payload }) => signIn(payload))
  )
  const Orders = HttpApiBuilder.group(api, "orders", (handlers) =>
    handlers.handle("place", ({ payload }) => placeOrder(payload)).handle("get", ({ path }) => getOrder(path.id))
  )
  return HttpApiBuilder.serve().pipe(
    Layer.provide([
      HttpApiSwagger.layer(),
      HttpApiBuilder.middlewareOpenApi(),
      HttpErrors.reference(api),
      HttpApiBuilder.middlewareCors({ exposedHeaders: ["X-Request-Id", "Retry-After", "X-RateLimit-Limit"] })
    ]),
    Layer.provide(HttpApiBuilder.api(api)),
    Layer.provide([Users, Orders, HttpErrors.layer(api, { map: SqlErrors.classify })]),
    Layer.provide(AuthenticationLive),
    Layer.provide(Layer.succeed(HttpIncomingMessage.MaxBodySize, Option.some(FileSystem.MiB(1))))
  )
}
