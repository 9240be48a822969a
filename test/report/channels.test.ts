// One law for every channel: whatever a Cause holds, nothing private reaches the wire, and it is reported once.
import {
  apiOf,
  causes,
  endpoint,
  FetchHttpClient,
  HttpClient,
  HttpServerResponse,
  Schemas,
  start,
  version
} from "#harness"
import { Rpc, RpcGroup } from "#harness-rpc"
import { Cause, Effect, Schema, Stream } from "effect"
import { ApiError, Errors, HttpErrors, Wire } from "effect-errdetail"
import { RpcErrors } from "effect-errdetail/rpc"
import fc from "fast-check"
import { expect, it } from "vitest"
import { EmailTaken, secret, using } from "../harness/support.js"
import { recordWire, serveRpc } from "../rpc/serving.js"
import { failuresIn, printed } from "./printed.js"

/** Stands for what must not even be logged. `secret` stands for what only the log may have. */
const unlogged = "unl0gged-marker"

const Declared = Schemas.foreignError("Declared", 409, { id: Schema.Int })

// It has no host, so it fails before anything is sent.
const clientError = await Effect.flatMap(HttpClient.HttpClient, (client) =>
  client.get(`/${secret}?key=${unlogged}`, { headers: { "x-key": unlogged } })
).pipe(Effect.flip, Effect.provide(FetchHttpClient.layer), Effect.runPromise)

const upstream = (status) =>
  Wire.decode({
    status,
    headers: { "x-key": unlogged, "set-cookie": `key=${unlogged}` },
    body: JSON.stringify({ error: { status, title: secret, code: secret, details: [{ reason: secret }] } })
  })

const stored = (error) => {
  const Class = Schemas.toJson(error.constructor)
  return Schema.decodeUnknownSync(Class)(JSON.parse(JSON.stringify(Schema.encodeSync(Class)(error))))
}

const statuses = fc.constantFrom(400, 401, 404, 429, 500, 503)

/** Each has the secret in every place that is private, and gives it to the log. */
const { value: values } = fc.letrec((tie) => {
  const inner = tie("value")
  return {
    value: fc.oneof(
      { maxDepth: 3, depthSize: "small" },
      fc
        .constantFrom(
          () => secret,
          () => ({ secret, nested: [{ secret }] }),
          () => Object.assign(new Error(secret), { name: secret, stack: secret, status: 404, secret }),
          () => new Error(`${secret} at https://ann:${unlogged}@a.example/?key=${unlogged}`),
          () => clientError,
          () => Schemas.failureOf(Schema.Struct({ [secret]: Schema.Int }), { [secret]: unlogged })
        )
        .map((make) => make()),
      statuses.map(upstream),
      statuses.map((status) => stored(upstream(status))),
      inner.map((cause) => new Error(secret, { cause })),
      inner.map((cause) => new EmailTaken({ email: "a@b.c", cause })),
      fc.tuple(fc.constantFrom(...Object.values(Errors)), inner).map(([Class, cause]) => new Class({ cause })),
      inner.map((error) => ApiError.wrap(error, secret)),
      // The details of an error that loses are private too.
      inner.map((cause) =>
        ApiError.combine(
          new Errors.Internal({ cause }),
          new Errors.BadRequest({ message: secret, details: [{ reason: secret }] })
        )
      )
    )
  }
})

const leaves = fc.oneof(values.map(Cause.fail), values.map(Cause.die))
const beside = fc.constantFrom(causes.interrupt, Cause.fail(new Declared({ id: 1 })), Cause.die(causes.timeout()))
const anyCause = fc
  .tuple(fc.array(leaves, { minLength: 1, maxLength: 3 }), fc.array(beside, { maxLength: 1 }))
  .map((parts) => parts.flat().reduce(causes.both))

const after = (first, cause) => Stream.concat(Stream.make(first), Stream.failCause(cause))
const errors = [EmailTaken, Declared]

const overHttp = (success, handle) => async (current) => {
  const seen = []
  const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { success, errors })]))
  const options = { onError: (error) => void seen.push(error) }
  const server = await using(start({ api, handlers: { run: () => handle(current()) }, options, platformLogger: true }))
  const provoke = async () => {
    await server.call("/run").catch(() => "cut")
    await expect
      .poll(() => server.logs.some(({ annotations }) => "http.status" in annotations), { interval: 2 })
      .toBe(true)
  }
  return { logs: server.logs, seen, wire: recordWire(server.server), provoke }
}

const overRpc = (protocol, stream) => async (current) => {
  const group = RpcErrors.group(
    RpcGroup.make(Rpc.make("run", { success: Schema.Int, error: Schemas.union(...errors), stream }))
  )
  const server = await serveRpc(
    group,
    { run: () => (stream ? after(1, current()) : Effect.failCause(current())) },
    { protocol }
  )
  const provoke = () => server.run((client) => Effect.flip(stream ? Stream.runDrain(client.run()) : client.run()))
  return { ...server, provoke }
}

/** On Effect 3, a handler that fails with a ParseError refuses input, so its paths are public. One that dies does not. */
const asServersFault = (cause) =>
  version === 3 ? Cause.flatMap(cause, (error) => (error._tag === "ParseError" ? Cause.die : Cause.fail)(error)) : cause

const channels = {
  "a response": overHttp(undefined, (cause) => Effect.failCause(asServersFault(cause))),
  "a stream of bytes": overHttp(undefined, (cause) =>
    Effect.succeed(HttpServerResponse.stream(after(new Uint8Array(1), cause)))
  ),
  ...(Schemas.events && {
    "an event stream": overHttp(Schemas.events(Schema.Int, Schemas.union(...errors)), (cause) =>
      Effect.succeed(after(1, cause))
    )
  }),
  "an RPC over HTTP": overRpc("http", false),
  "an RPC over WebSocket": overRpc("websocket", false),
  "a stream RPC over HTTP": overRpc("http", true),
  "a stream RPC over WebSocket": overRpc("websocket", true)
}

it.each(Object.entries(channels))("%s shows nothing private of any Cause, and reports it once", async (name, open) => {
  let cause
  const { logs, seen, wire, provoke } = await open(() => cause)
  const property = fc.asyncProperty(anyCause, async (each) => {
    cause = each
    logs.length = seen.length = 0
    wire.text = ""
    await provoke()
    expect(wire.text).not.toBe("")
    expect(wire.text).not.toMatch(new RegExp(`${secret}|${unlogged}`, "i"))
    expect([failuresIn(logs).length, seen.length]).toEqual([1, 1])
    // A Stream of Effect 3 itself keeps only the first failure of a Cause.
    const isWhole = version === 4 || !name.includes("stream") || causes.valuesOf(cause).length === 1
    if (isWhole) expect(printed(failuresIn(logs))).toContain(secret)
    expect(printed(logs)).not.toContain(unlogged)
  })
  await fc.assert(property, { seed: version, numRuns: 60 })
})
