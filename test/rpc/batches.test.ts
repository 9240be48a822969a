// Bad payloads among other calls: what they may cost together, where they are searched, and whom they hold up.
import { once } from "node:events"
import { Schemas, version } from "#harness"
import { Rpc, RpcGroup, RpcSerialization, serializations, watchedMiddleware, withCheck } from "#harness-rpc"
import { Effect, Schema } from "effect"
import { RpcErrors } from "effect-errdetail/rpc"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { WebSocket } from "ws"
import { platformHas } from "../harness/platformFeatures.js"
import { serveRpc } from "./serving.js"

const times = (length, f) => Array.from({ length }, (_, index) => f(index))

const groupOf = (payload) => RpcGroup.make(Rpc.make("save", { payload }))

const serviceOf = (layer, tag) => Effect.runSync(Effect.provide(tag, layer))

let nextId = 0

/** The bytes of one request or message with these payloads, as a client with the schema `sender` writes them. */
const encode = (format, payloads, sender) => {
  const serialization = serviceOf(serializations[format], RpcSerialization.RpcSerialization)
  const parser = (serialization.makeUnsafe ?? serialization.unsafeMake)()
  const encodePayload = version === 4 ? Schema.encodeSync(serialization.codecFor(Schema.Struct(sender))) : (u) => u
  const calls = payloads.map((each) => ({
    _tag: "Request",
    id: `${++nextId}`,
    tag: "save",
    payload: encodePayload(each),
    headers: []
  }))
  if (format === "json") return JSON.stringify(calls)
  const parts = calls.map((call) => parser.encode(call))
  return format === "jsonRpc" ? `[${parts.join()}]` : Buffer.concat(parts.map((part) => Buffer.from(part)))
}

describe.each([false, true])("with middleware: %s", (hasMiddleware) => {
  /** `send` sends one request or message, and gives the details of each of its bad calls. */
  const serve = async (
    payload,
    sender,
    { protocol = "http", format = "ndjson", save = () => Effect.void, ...options } = {}
  ) => {
    const { tag, layer } = watchedMiddleware("Own", () => {})
    const group = RpcErrors.group(hasMiddleware ? groupOf(payload).middleware(tag) : groupOf(payload))
    const serialization = serializations[format]
    const server = await serveRpc(group, { save }, { protocol, serialization, layers: [layer], ...options })
    const socket = protocol === "websocket" ? new WebSocket(`${server.url}/rpc`) : undefined
    if (socket) {
      onTestFinished(() => socket.terminate())
      await once(socket, "open")
    }
    const send = async (payloads, bad = payloads.length) => {
      const body = encode(format, payloads, sender)
      if (socket) socket.send(body)
      else await (await fetch(`${server.url}/rpc`, { method: "POST", body })).arrayBuffer()
      await vi.waitFor(() => expect(server.seen).toHaveLength(bad), { interval: 1, timeout: 20_000 })
      return server.seen.splice(0).map(({ error }) => error.details)
    }
    return { send }
  }

  // The json serialization of Effect 3 has one call in a message.
  const formats = Object.keys(serializations).filter((format) => version === 4 || format !== "json")
  const carriers = ["http", "websocket"].flatMap((protocol) => formats.map((format) => [protocol, format]))

  it.runIf(platformHas.rpcBatches).each(carriers)(
    "the calls of one %s message in %s share 100 details, and the next has its own",
    async (protocol, format) => {
      const { send } = await serve(
        { ids: Schema.Array(Schemas.minLength(2)) },
        { ids: Schema.Array(Schema.String) },
        { protocol, format }
      )
      const payload = { ids: times(40, () => "") }
      for (const _ of [1, 2]) {
        const details = await send(times(80, () => payload))
        const counts = details.map((each) => each.filter(({ field }) => field !== undefined).length)
        expect(counts).toEqual([40, 40, 21, ...times(77, () => 1)])
        expect(details.slice(2).map((each) => each.at(-1).code)).toEqual(times(78, () => "details_omitted"))
      }
    }
  )

  it("each of many messages on one socket has all its details", async () => {
    const { send } = await serve(
      { ids: Schema.Array(Schemas.minLength(2)) },
      { ids: Schema.Array(Schema.String) },
      { protocol: "websocket" }
    )
    for (let round = 0; round < 30; round++) expect((await send([{ ids: times(90, () => "") }]))[0]).toHaveLength(90)
  })

  it.each(["http", "websocket"])("over %s, they share the time for effectful checks", async (protocol) => {
    let begun = 0
    const slow = withCheck(Schema.String, () => Effect.suspend(() => (begun++, Effect.never)))
    const waits = withCheck(Schema.String, () => Effect.as(Effect.sleep(2), "Is taken"))
    const fields = { a: waits, b: withCheck(Schema.String, () => Effect.succeed(true)) }
    const sender = { outer: Schema.Struct({ a: Schema.String, b: Schema.String }), last: Schema.String }
    const { send } = await serve({ outer: Schema.Struct(fields), last: slow }, sender, { protocol })
    const details = await send(times(5, () => ({ outer: { a: "", b: "" }, last: "" })))
    expect(details.map(([{ field }]) => field)).toEqual(times(5, () => "outer.a"))
    expect(begun).toBeLessThanOrEqual(1)
  })

  it.each(["ndjson", "binary"])("in %s, an effectful check that has ended does not run again", async (format) => {
    const asked = []
    const free = withCheck(Schema.String, (name) =>
      Effect.delay(
        Effect.sync(() => (asked.push(name), name === "y" || "Is taken")),
        1
      )
    )
    const sender = { a: Schema.String, b: Schema.String, c: Schema.String }
    const { send } = await serve({ a: free, b: free, c: free }, sender, { format })
    const [details] = await send([{ a: "y", b: "x", c: "z" }])
    expect([details.map(({ field }) => field), asked]).toEqual([
      ["b", "c"],
      ["y", "x", "z"]
    ])
  })

  it.each(["http", "websocket"])("over %s, onError holds up no call behind a bad payload", async (protocol) => {
    const events = []
    // An answer that waited for this would go on after a second.
    const onError = () =>
      Effect.andThen(
        Effect.sleep(900),
        Effect.sync(() => events.push("hook ended"))
      )
    const save = () => Effect.sync(() => void events.push("saved"))
    const options = { protocol, save, onError, server: { concurrency: 1 } }
    const { send } = await serve({ id: Schema.Int }, { id: Schema.Unknown }, options)
    await send([...times(5, () => ({ id: "" })), { id: 1 }], 0)
    await vi.waitFor(() => expect(events).toHaveLength(6), { timeout: 20_000 })
    expect(events.indexOf("saved")).toBeLessThan(5)
  })

  it("a payload is searched before the calls behind it are received, as the request's middleware would have it", async () => {
    const events = []
    const noting = withCheck(Schema.String, (id) =>
      Effect.delay(
        Effect.sync(() => events.push(`checked ${id}`) > 0),
        5
      )
    )
    const save = () => Effect.sync(() => void events.push("saved"))
    const { send } = await serve({ n: Schema.Int, id: noting }, { n: Schema.Unknown, id: Schema.String }, { save })
    await send(
      [
        { n: "", id: "bad" },
        { n: 1, id: "good" }
      ],
      1
    )
    expect(events).toEqual(["checked bad", "checked good", "saved"])
  })
})
