// The soak test's other channels on Effect 4.
import { Layer, Schema } from "effect"
import { RpcErrors } from "effect-errdetail/v4/rpc"
import { HttpApiSchema } from "effect/http-api"
import { Rpc, RpcGroup, RpcSerialization, RpcServer } from "effect/rpc"

export { HttpServerResponse } from "effect/http"

export const eventStream = HttpApiSchema.StreamSse({ data: Schema.Int })

/** Serves these handlers at /rpc. */
export const rpcRoute = (handlers) => {
  const group = RpcErrors.group(RpcGroup.make(...Object.keys(handlers).map((tag) => Rpc.make(tag))))
  return RpcServer.layerHttp({ group, path: "/rpc", protocol: "http" }).pipe(
    Layer.provide([group.toLayer(handlers), RpcErrors.layer(), RpcSerialization.layerJson])
  )
}
