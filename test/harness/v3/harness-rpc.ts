import { FetchHttpClient, HttpLayerRouter } from "@effect/platform"
import { NodeSocket } from "@effect/platform-node"
import { RpcClient, RpcMiddleware, RpcSerialization, RpcServer } from "@effect/rpc"
import { Effect, Layer, Schema } from "effect"

export { Rpc, RpcClient, RpcGroup, RpcSerialization, RpcTest } from "@effect/rpc"

/** Serves a group at /rpc, over "http" or "websocket". */
export const rpcServer = (group, layers, protocol, serialization = RpcSerialization.layerNdjson, options = {}) =>
  HttpLayerRouter.serve(
    RpcServer.layerHttpRouter({ group, path: "/rpc", protocol, ...options }).pipe(
      Layer.provide([...layers, serialization])
    ),
    { disableLogger: true, disableListenLog: true }
  )

export const clientProtocol = (url, protocol, serialization = RpcSerialization.layerNdjson) =>
  protocol === "http"
    ? Layer.provide(RpcClient.layerProtocolHttp({ url: `${url}/rpc` }), [FetchHttpClient.layer, serialization])
    : Layer.provide(RpcClient.layerProtocolSocket(), [NodeSocket.layerWebSocket(`${url}/rpc`), serialization])

export const serializations = {
  json: RpcSerialization.layerJson,
  ndjson: RpcSerialization.layerNdjson,
  jsonRpc: RpcSerialization.layerJsonRpc(),
  ndJsonRpc: RpcSerialization.layerNdJsonRpc(),
  binary: RpcSerialization.layerMsgPack
}

/** A middleware whose function tells of each time that RpcServer calls it. */
export const watchedMiddleware = (name, onCall) => {
  const tag = RpcMiddleware.Tag()(name)
  return { tag, layer: Layer.succeed(tag, ({ payload }) => (onCall(payload), Effect.void)) }
}

export const withCheck = (schema, check) => schema.pipe(Schema.filterEffect(check))

export const decodeEffect = Schema.decodeUnknown

export const binary = RpcSerialization.layerMsgPack

/** A middleware that runs `around` on the rest of the call. */
export const rpcMiddleware = (name, failure, around) => {
  const tag = RpcMiddleware.Tag()(name, { failure, wrap: true })
  return { tag, layer: Layer.succeed(tag, ({ next }) => around(next)) }
}

export const onCause = Effect.tapErrorCause
