// Runs one effect as the handler of each channel, and gives what the caller and the log got.
import { apiOf, endpoint, Schemas, start } from "#harness"
import { Rpc, RpcGroup } from "#harness-rpc"
import { Effect, Schema, Stream } from "effect"
import { HttpErrors } from "effect-errdetail"
import { RpcErrors } from "effect-errdetail/rpc"
import { serveRpc } from "../rpc/serving.js"
import { using } from "../harness/support.js"

const after = (effect) => Stream.concat(Stream.make(1), Stream.fromEffect(effect))

const linesOf = (logs) => logs.map(({ message }) => message).filter((message) => message.includes(" failed with "))

const overHttp = (adopt, isStream) => async (errors, effect) => {
  const success = isStream ? Schemas.events(Schema.Int, Schemas.union(...errors)) : undefined
  const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { success, errors })]), { adopt })
  const run = () => (isStream ? Effect.succeed(after(effect)) : effect)
  const { call, logs } = await using(start({ api, handlers: { run }, options: { requestId: false } }))
  const ask = async () => {
    const { status, text, headers } = await call("/run")
    return `${status} ${headers["content-type"]} ${text}`
  }
  return { ask, lines: () => linesOf(logs) }
}

const overRpc = (protocol, stream) => async (errors, effect) => {
  const group = RpcErrors.group(
    RpcGroup.make(Rpc.make("run", { success: Schema.Int, error: Schemas.union(...errors), stream }))
  )
  const { run, logs } = await serveRpc(group, { run: () => (stream ? after(effect) : effect) }, { protocol })
  const ask = async () =>
    JSON.stringify(await run((client) => Effect.flip(stream ? Stream.runDrain(client.run()) : client.run())))
  return { ask, lines: () => linesOf(logs) }
}

export const responses = Object.entries({
  "a response": overHttp(false, false),
  "a response with adopt": overHttp(true, false)
})

export const channels = [
  ...responses,
  ...Object.entries({
    ...(Schemas.events && { "an event stream": overHttp(false, true) }),
    "an RPC over HTTP": overRpc("http", false),
    "a stream RPC over WebSocket": overRpc("websocket", true)
  })
]
