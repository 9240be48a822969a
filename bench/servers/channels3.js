// The soak test's other channels on Effect 3.
import { HttpApiBuilder, HttpServerResponse } from "@effect/platform"
import { Rpc, RpcGroup, RpcSerialization, RpcServer } from "@effect/rpc"
import { Effect, Layer } from "effect"
import { RpcErrors } from "effect-errdetail/rpc"

export { HttpServerResponse }

/** Effect 3 has no typed event streams. */
export const eventStream = undefined

/** Serves these handlers at /rpc. */
export const rpcRoute = (handlers) => {
  const group = RpcErrors.group(RpcGroup.make(...Object.keys(handlers).map((tag) => Rpc.make(tag))))
  return HttpApiBuilder.Router.use((router) =>
    Effect.flatMap(RpcServer.toHttpApp(group), (app) => router.post("/rpc", app))
  ).pipe(Layer.provide([group.toLayer(handlers), RpcErrors.layer(), RpcSerialization.layerJson]))
}
