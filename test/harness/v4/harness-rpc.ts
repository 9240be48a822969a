import { Effect, Layer, Schema, SchemaGetter } from "effect"
import { FetchHttpClient, HttpRouter } from "effect/http"
import { RpcClient, RpcMiddleware, RpcSerialization, RpcServer } from "effect/rpc"
import { Socket } from "effect/socket"
import { WebSocket } from "ws"

export { Rpc, RpcClient, RpcGroup, RpcSerialization, RpcTest } from "effect/rpc"

/** Serves a group at /rpc, over "http" or "websocket". */
export const rpcServer = (group, layers, protocol, serialization = RpcSerialization.layerNdjson, options = {}) =>
  HttpRouter.serve(
    RpcServer.layerHttp({ group, path: "/rpc", protocol, ...options }).pipe(Layer.provide([...layers, serialization])),
    { disableLogger: true, disableListenLog: true }
  )

/** Node 20 has no WebSocket of its own. */
const webSocket = (url) =>
  Layer.provide(
    Socket.layerWebSocket(url),
    Layer.succeed(Socket.WebSocketConstructor, (to) => new WebSocket(to))
  )

export const clientProtocol = (url, protocol, serialization = RpcSerialization.layerNdjson) =>
  protocol === "http"
    ? Layer.provide(RpcClient.layerProtocolHttp({ url: `${url}/rpc` }), [FetchHttpClient.layer, serialization])
    : Layer.provide(RpcClient.layerProtocolSocket(), [webSocket(`${url}/rpc`), serialization])

export const serializations = {
  json: RpcSerialization.layerJson,
  ndjson: RpcSerialization.layerNdjson,
  jsonRpc: RpcSerialization.layerJsonRpc(),
  ndJsonRpc: RpcSerialization.layerNdJsonRpc(),
  binary: RpcSerialization.layerSchemaBinary()
}

/** A middleware whose function tells of each time that RpcServer calls it. */
export const watchedMiddleware = (name, onCall) => {
  const tag = RpcMiddleware.Service()(name)
  return { tag, layer: Layer.succeed(tag, (next, { payload }) => (onCall(payload), next)) }
}

export const withCheck = (schema, check) =>
  schema.pipe(Schema.decode({ decode: SchemaGetter.checkEffect(check), encode: SchemaGetter.passthrough() }))

export const decodeEffect = (schema) => Schema.decodeUnknownEffect(Schema.toCodecJson(schema))

export const binary = RpcSerialization.layerSchemaBinary()

/** A middleware that runs `around` on the rest of the call. */
export const rpcMiddleware = (name, error, around) => {
  const tag = RpcMiddleware.Service()(name, { error })
  return { tag, layer: Layer.succeed(tag, (next) => around(next)) }
}

export const onCause = Effect.tapCause
