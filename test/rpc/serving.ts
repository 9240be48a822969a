import { listen } from "#harness"
import { clientProtocol, RpcClient, rpcServer } from "#harness-rpc"
import { Effect } from "effect"
import { RpcErrors } from "effect-errdetail/rpc"
import { using } from "../harness/support.js"

/** Keeps all that the server writes to its sockets. A server's WebSocket frames are not masked. */
export const recordWire = (server) => {
  const wire = { text: "" }
  server.on("connection", (socket) => {
    const { write } = socket
    socket.write = (chunk, ...rest) => {
      // The handshake's key is random, and may spell a word that a test looks for.
      wire.text += Buffer.from(chunk)
        .toString("latin1")
        .replace(/^Sec-WebSocket-Accept: .*/m, "")
      return write.call(socket, chunk, ...rest)
    }
  })
  return wire
}

/** Serves a group. `run` gives a client to a function, and runs the effect that it returns. */
export const serveRpc = async (
  group,
  handlers,
  { protocol = "http", layers = [], serialization, server: serverOptions, handlersFrom = group, ...options } = {}
) => {
  const seen = []
  const onError = (error, failure) => void seen.push({ error, ...failure })
  const provided = [handlersFrom.toLayer(handlers), RpcErrors.layer({ onError, ...options }), ...layers]
  const server = await using(listen(rpcServer(group, provided, protocol, serialization, serverOptions)))
  const run = (use, declaration = group) =>
    Effect.flatMap(RpcClient.make(declaration), use).pipe(
      Effect.scoped,
      Effect.provide(clientProtocol(server.url, protocol, serialization)),
      Effect.runPromise
    )
  return { ...server, seen, run, wire: recordWire(server.server) }
}
