// What an operator sees of a failed call: the span, the log and, on Effect 4, the error reporters.
import { causes, Schemas, version } from "#harness"
import { Rpc, RpcGroup, serializations, watchedMiddleware, withCheck } from "#harness-rpc"
import * as EffectModules from "effect"
import { Cause, Effect, Layer, Schema, Stream } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { RpcErrors } from "effect-errdetail/rpc"
import fc from "fast-check"
import { describe, expect, it, vi } from "vitest"
import { secret } from "../harness/support.js"
import { failuresIn, printed } from "../report/printed.js"
import { serveRpc } from "./serving.js"

const Refused = Schemas.foreignError("Refused", 409, { message: Schema.String })
const Down = Schemas.foreignError("Down", 503, { message: Schema.String })

/** Serves one RPC whose handler runs the effect that `call` is given. */
const serve = async (success, { stream = false, ...options } = {}) => {
  const error = Schemas.union(Refused, Down, Schema.String)
  const group = RpcErrors.group(RpcGroup.make(Rpc.make("run", { success, error, stream })))
  const reports = []
  // Unlike one from `ErrorReporter.make`, this one does not drop what it has seen before.
  const { ErrorReporter } = EffectModules
  const reporter = ErrorReporter && {
    [ErrorReporter.TypeId]: ErrorReporter.TypeId,
    report: ({ cause }) => reports.push(...causes.valuesOf(cause).filter((each) => !ErrorReporter.isIgnored(each)))
  }
  const reporting = reporter ? ErrorReporter.layer([reporter]) : Layer.empty
  const handlersFrom = { toLayer: (each) => Layer.provide(group.toLayer(each), reporting) }
  let handler
  const run = () =>
    stream
      ? Stream.unwrap(Effect.matchCause(handler, { onSuccess: Stream.make, onFailure: Stream.failCause }))
      : handler
  const server = await serveRpc(group, { run }, { handlersFrom, ...options })
  const call = async (effect) => {
    handler = effect
    for (const each of [reports, server.logs, server.spans, server.seen]) each.length = 0
    const exit = await server.run((client) => Effect.exit(stream ? Stream.runDrain(client.run()) : client.run()))
    const spans = () => server.spans.filter(({ attributes }) => attributes.has("error.code"))
    await vi.waitFor(() => expect(spans().map(({ status }) => status._tag)).toEqual(["Ended"]), { interval: 2 })
    return { exit, reports, logs: server.logs, seen: server.seen, span: spans()[0].status.exit }
  }
  return { call, wire: server.wire }
}

/** The text of a value and of its causes. */
const textOf = (value) => (value === undefined ? "" : `${value?.message ?? value} ${textOf(value?.cause)}`)

const namesIn = (values) => values.flatMap((value) => [...new Set(textOf(value).match(/<\d+>/g))]).sort()

const leaves = {
  defect: (name) => Effect.die(new TypeError(name)),
  "a thrown string": (name) => Effect.die(name),
  undeclared: (name) => Effect.fail(new RangeError(name)),
  wrapped: (name) => ApiError.withContext(Effect.fail(new RangeError(name)), "saving"),
  "our 5xx": (name) => Effect.fail(new Errors.Unavailable({ cause: new Error(name) })),
  "ours after orDie": (name) => Effect.orDie(Effect.fail(new Errors.Internal({ cause: new Error(name) }))),
  "a declared 5xx": (name) => Effect.fail(new Down({ message: name })),
  "a declared 5xx, wrapped": (name) => ApiError.withContext(Effect.fail(new Down({ message: name })), "saving"),
  "a declared 4xx": (name) => Effect.fail(new Refused({ message: name })),
  "our 4xx": (name) => Effect.fail(new Errors.NotFound({ message: name })),
  "a declared string": (name) => Effect.fail(name)
}

const isDefect = (kind) => ["defect", "a thrown string", "ours after orDie"].includes(kind)

const isServerFault = (kind) => !["a declared 4xx", "our 4xx", "a declared string"].includes(kind)

const causeOf = (kinds) =>
  kinds.map((kind, index) => Effect.runSyncExit(leaves[kind](`<${index}>`)).cause).reduce(causes.both)

const ways = [
  ["http", false],
  ["websocket", true]
]

describe.each(ways)("over %s (stream: %s)", (protocol, stream) => {
  it("each part of a 5xx reaches the span, the log and the reporters once, as what it was", async () => {
    const { call } = await serve(Schema.Int, { protocol, stream })
    const kindsOfCause = fc.array(fc.constantFrom(...Object.keys(leaves)), { minLength: 1, maxLength: 4 })
    const law = async (kinds) => {
      // Of a Cause with a failure, `Stream.run` of Effect 3 keeps only that failure, before any middleware can see it.
      fc.pre(!(version === 3 && stream) || kinds.length === 1 || kinds.every(isDefect))
      const names = kinds.map((_, index) => `<${index}>`)
      const { reports, logs, seen, span } = await call(Effect.failCause(causeOf(kinds)))
      expect(seen.map(({ error }) => error.status >= 500)).toEqual([true])
      expect(logs.filter(({ level }) => !/debug/i.test(level))).toEqual([failuresIn(logs)[0]])
      expect(namesIn(causes.valuesOf(failuresIn(logs)[0].cause))).toEqual(names)
      expect(namesIn(causes.valuesOf(span.cause))).toEqual(names)
      expect(causes.valuesOf(span.cause)).toHaveLength(names.length)
      if (version === 4) expect([namesIn(reports), reports.length]).toEqual([names, names.length])
    }
    const property = fc.asyncProperty(
      kindsOfCause.filter((kinds) => kinds.some(isServerFault)),
      law
    )
    await fc.assert(property, {
      seed: 36,
      numRuns: 60,
      examples: [[["a declared 5xx, wrapped"]], [["a declared 5xx", "our 4xx", "a declared string"]]]
    })
  })

  describe.each(["ndjson", "binary"])("in %s, a result", (format) => {
    const options = { protocol, stream, serialization: serializations[format] }

    it.each([new SyntaxError("<0>"), "<0>"])("whose check throws %s is reported once, as that", async (thrown) => {
      const crash = () => {
        throw thrown
      }
      const { call, wire } = await serve(Schema.Struct({ id: Schemas.filter(Schema.String, crash) }), options)
      const { reports, logs, span } = await call(Effect.succeed({ id: "a" }))
      expect(failuresIn(logs).map(({ cause }) => causes.valuesOf(cause))).toEqual([[thrown]])
      expect([causes.valuesOf(span.cause), reports]).toEqual([[thrown], version === 4 ? [thrown] : []])
      expect(wire.text).not.toContain("<0>")
    })

    it.each([
      ["has another type", Schema.Number, "Expected"],
      ["fails a built-in check", Schemas.minLength(99), "99"],
      ["fails a check whose message quotes it", Schemas.filter(Schema.String, (id) => `${id} is no id`), "Expected a"],
      [
        "is quoted on several lines",
        Schemas.filter(Schema.String, (id) => `Expected string\n${id}\n${id}`),
        "Expected"
      ],
      [
        "fits no member of a union",
        Schemas.union(
          Schema.Boolean,
          Schemas.filter(Schema.String, (id) => id)
        ),
        "Expected"
      ]
    ])("that %s is reported once, with its path and without its value", async (_, id, expected) => {
      const { call, wire } = await serve(Schema.Struct({ row: Schema.Struct({ id }) }), options)
      const { reports, logs, span } = await call(Effect.succeed({ row: { id: secret } }))
      expect(failuresIn(logs).map(({ message }) => message)).toEqual([expect.stringMatching(/row.*id/)])
      expect(failuresIn(logs)[0].message).toContain(expected)
      expect(printed([...logs, { text: "", cause: span.cause }]) + wire.text).not.toContain(secret)
      expect(reports).toHaveLength(version === 4 ? 1 : 0)
    })
  })

  it("a declared error that fails its schema is a 500, whose value is nowhere", async () => {
    const { call, wire } = await serve(Schema.Int, { protocol, stream })
    const { exit, logs, span, reports } = await call(
      Effect.fail(Object.assign(new Refused({ message: "a" }), { message: [secret] }))
    )
    expect([failuresIn(logs).length, Cause.squash(exit.cause)._tag]).toEqual([1, "Unknown"])
    expect(printed([...logs, { text: JSON.stringify(reports), cause: span.cause }]) + wire.text).not.toContain(secret)
  })
})

describe.each([false, true])("with middleware: %s", (hasMiddleware) => {
  const serveJoin = (payload, options) => {
    const { tag, layer } = watchedMiddleware("Own", () => {})
    const source = RpcGroup.make(Rpc.make("join", { payload }))
    const group = RpcErrors.group(hasMiddleware ? source.middleware(tag) : source)
    return serveRpc(group, { join: () => new Errors.Maintenance() }, { layers: [layer], ...options })
  }
  const sender = RpcErrors.group(RpcGroup.make(Rpc.make("join", { payload: { id: Schema.Unknown } })))
  const join = (server, id) => server.run((client) => Effect.exit(client.join({ id })), sender)

  it.each([
    ["has another type", Schema.Number],
    ["fails a built-in check", Schemas.minLength(99)],
    ["fails a transformation", Schemas.bigint],
    ["fails a check whose message quotes it", Schemas.filter(Schema.String, (id) => `${id} is no id`)],
    ["fails an effectful check", withCheck(Schema.String, (id) => Effect.succeed(`${id} is taken`))]
  ])("a payload that %s is in no line of the log", async (_, id) => {
    const server = await serveJoin({ id })
    await join(server, secret)
    expect(failuresIn(server.logs)).toHaveLength(1)
    expect(printed(server.logs)).not.toContain(secret)
  })

  it("logLevel chooses the level of each line, and undefined keeps the default", async () => {
    const levels = [undefined, undefined, "info", "warning", "none", "none"]
    const server = await serveJoin({ id: Schema.Int }, { logLevel: () => levels.shift() })
    for (const id of [1, "", 1, "", 1, ""]) await join(server, id)
    expect(failuresIn(server.logs).map(({ level, annotations }) => `${annotations.status} ${level}`)).toEqual(
      ["503 Error", "400 Debug", "503 Info", "400 Warn"].map((line) => expect.stringContaining(line))
    )
    expect(server.seen).toHaveLength(6)
  })

  it("a logLevel that throws is logged, and changes nothing", async () => {
    const server = await serveJoin({ id: Schema.Int }, { logLevel: () => BigInt("x") })
    expect(Cause.squash((await join(server, 1)).cause)._tag).toBe("Maintenance")
    expect(server.logs.map(({ message }) => message)).toEqual([
      expect.stringContaining("logLevel"),
      expect.stringContaining("503")
    ])
  })
})
