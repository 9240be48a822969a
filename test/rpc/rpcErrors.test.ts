import { apiOf, causes, counted, endpoint, fork, Schemas, start, version } from "#harness"
import { binary, clientProtocol, onCause, Rpc, RpcClient, RpcGroup, rpcMiddleware, RpcTest } from "#harness-rpc"
import { Cause, Deferred, Effect, Fiber, Schema, Stream } from "effect"
import { ApiError, Errors, HttpErrors, Wire } from "effect-errdetail"
import { RpcErrors } from "effect-errdetail/rpc"
import { describe, expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { EmailTaken, secret, using } from "../harness/support.js"
import { failuresIn, printed } from "../report/printed.js"
import { serveRpc } from "./serving.js"

const { exitsForBadRpcResults, rpcPrefixes } = platformHas

class Queued extends ApiError.define()("Queued", {
  kind: "ResourceExhausted",
  fields: { ticket: Schema.String },
  cookies: { ticket: { name: "queue" } }
}) {}

class Undeclared extends ApiError.define()("Undeclared", { kind: "Conflict", fields: { row: Schema.String } }) {}

// It has the tag of one of ours on purpose.
class Missing extends Schema.TaggedError()("NotFound", { id: Schema.Number }) {}

const Row = Schema.Struct({ id: Schema.Number, token: Schema.String })
const row = { id: 1, token: "t" }
const error = Schemas.union(Missing, EmailTaken, Queued)
const source = RpcGroup.make(
  Rpc.make("one", { success: Row, error }),
  Rpc.make("many", { success: Row, error, stream: true }),
  Rpc.make("ping", { success: Schema.String })
)
const group = RpcErrors.group(source)

/** Both procedures end as the effect does. */
const handlersOf = (effect) => ({
  one: () => effect,
  many: () => Stream.concat(Stream.make(row), Stream.fromEffect(effect)),
  ping: () => Effect.succeed("pong")
})

const calls = { one: (client) => client.one(), many: (client) => Stream.runDrain(client.many()) }
const failureOf = (tag) => (client) => Effect.flip(calls[tag](client))
const upstream = Wire.decode({ status: 401, headers: {}, body: JSON.stringify({ message: secret }) })
const besideDefect = Effect.failCause(causes.both(Cause.fail(new Missing({ id: 1 })), Cause.die(secret)))
const statusAtHome = (failure) => ApiError.fromCause(Cause.fail(failure)).status

describe.each(["http", "websocket"].flatMap((protocol) => ["one", "many"].map((tag) => [protocol, tag])))(
  "over %s, the procedure %s",
  (protocol, tag) => {
    const serve = (effect, options?) => serveRpc(group, handlersOf(effect), { protocol, ...options })

    it.each([
      ["a defect", Effect.die(new Error(secret, { cause: new Error(secret) })), Errors.Unknown],
      ["an undeclared error", Effect.fail({ secret }), Errors.Unknown],
      ["an upstream's error", Effect.fail(upstream), Errors.BadGateway],
      [
        "a wrapped timeout",
        Effect.orDie(ApiError.withContext(Effect.timeout(Effect.never, 1), secret)),
        Errors.DeadlineExceeded
      ],
      ["its own interruption", Effect.interrupt, Errors.Unavailable],
      // A Stream of Effect 3 itself drops what is beside a failure.
      ...(version === 3 && tag === "many" ? [] : [["a defect beside a declared error", besideDefect, Errors.Unknown]]),
      ["a declared error of ours", Effect.fail(new EmailTaken({ email: "a@b.c", cause: secret })), EmailTaken],
      ["an undeclared error of ours", Effect.fail(new Errors.NotFound({ cause: new Error(secret) })), Errors.NotFound],
      ...(exitsForBadRpcResults
        ? [["a result that fails its schema", Effect.succeed({ id: "7", token: secret }), Errors.Unknown]]
        : [])
    ])("answers %s with one typed error, reported once", async (_, effect, Class) => {
      const server = await serve(effect)
      const labels = { code: Class.code, status: String(Class.status), category: new Class().category }
      const before = counted(labels)
      const [exit, pong] = await server.run((client) => Effect.all([Effect.exit(calls[tag](client)), client.ping()]))
      const [failure, ...more] = causes.valuesOf(exit.cause)
      expect([failure.constructor, more, pong]).toEqual([Class, [], "pong"])
      expect([failure.remote.format, statusAtHome(failure)]).toEqual(["rpc", 502])
      expect(server.wire.text).toContain('"Fail"')
      expect(server.wire.text).not.toMatch(new RegExp(`${secret}|Die|Interrupt|Defect`))
      expect(failuresIn(server.logs)).toMatchObject([
        { level: Class.status >= 500 ? "Error" : "Debug", annotations: { method: "RPC", route: tag, code: Class.code } }
      ])
      expect(server.seen).toMatchObject([{ error: { code: Class.code }, route: tag }])
      expect(counted(labels) - before).toBe(1)
    })

    it.each([
      ["a result", Effect.succeed({ id: secret, token: secret })],
      ["a declared error", Effect.fail(Object.assign(new Missing({ id: 1 }), { id: secret }))]
    ])("logs %s that fails its schema without its data", async (_, effect) => {
      const server = await serve(effect)
      const { cause } = await server.run((client) => Effect.exit(calls[tag](client)))
      expect(causes.valuesOf(cause).map(String)).toEqual(["Unknown: Internal Server Error"])
      expect(failuresIn(server.logs)).toMatchObject([
        { level: "Error", message: expect.stringMatching(/Expected number/) }
      ])
      expect(server.logs[0].message).toMatch(/\bid\b/)
      expect(printed(server.logs) + server.wire.text).not.toContain(secret)
    })

    it("sends a success and a declared error that is not ours as the group that is not bound does", async () => {
      for (const effect of [Effect.succeed(row), Effect.fail(new Missing({ id: 7 }))]) {
        const [ours, stock] = await Promise.all(
          [group, source].map(async (served) => {
            const server = await serveRpc(served, handlersOf(effect), { protocol })
            await server.run((client) => Effect.exit(calls[tag](client)))
            expect(server.logs.filter(({ level }) => level === "Error")).toEqual([])
            return server.wire.text.match(/"(values|exit)":.*/g)
          })
        )
        expect(ours).toEqual(stock)
        expect(ours).not.toBeNull()
      }
    })

    it("answers a handler that throws", async () => {
      const handlers = { ...handlersOf(Effect.void), [tag]: () => JSON.parse(`{${secret}`) }
      const server = await serveRpc(group, handlers, { protocol })
      expect(await server.run(failureOf(tag))).toBeInstanceOf(Errors.Unknown)
      expect(server.wire.text).not.toContain("JSON")
    })

    it("reports nothing of a call that is cancelled, but does report a finalizer that dies then", async () => {
      for (const [finalizer, codes] of [
        [Effect.void, []],
        [Effect.die(secret), ["UNKNOWN"]]
      ]) {
        const [started, ended] = [Effect.runSync(Deferred.make()), Effect.runSync(Deferred.make())]
        const wait = Effect.andThen(Deferred.succeed(started, 1), Effect.never)
        const end = Effect.andThen(Deferred.succeed(ended, 1), finalizer)
        const handlers = {
          ...handlersOf(Effect.ensuring(wait, end)),
          many: () => Stream.ensuring(Stream.fromEffect(wait), end)
        }
        const server = await serveRpc(group, handlers, { protocol })
        await server.run((client) =>
          Effect.gen(function* () {
            const call = yield* fork(calls[tag](client))
            yield* Deferred.await(started)
            yield* Fiber.interrupt(call)
            yield* Deferred.await(ended)
            yield* client.ping()
          })
        )
        expect(server.seen.map((each) => each.error.code)).toEqual(codes)
        expect(server.wire.text).not.toContain(secret)
      }
    })
  }
)

describe("a bound group", () => {
  it("gives the ready class of its kind for a class that the procedure does not declare", async () => {
    const details = [{ field: "row", code: "stale" }]
    const server = await serveRpc(
      group,
      handlersOf(new Undeclared({ row: "7", details, message: "Stale", retryAfter: 5 }))
    )
    const failure = await server.run(failureOf("one"))
    expect({ ...failure }).toEqual({ ...new Errors.Conflict({ details, message: "Stale", retryAfter: 5 }) })
    expect([failure.constructor, failure.remote.code]).toEqual([Errors.Conflict, "UNDECLARED"])
  })

  it("sends a cookie field, which has no other place, but not another service's", async () => {
    const ours = new Queued({ ticket: "t-1" })
    const theirs = ApiError.forward(Wire.decode(Wire.encode(ours), { errors: [Queued] }))
    const received = []
    for (const failure of [ours, theirs])
      received.push(await (await serveRpc(group, handlersOf(failure))).run(failureOf("one")))
    expect(theirs.ticket).toBe("t-1")
    expect(received.map(({ _tag, ticket }) => [_tag, ticket])).toEqual([
      ["Queued", "t-1"],
      ["ResourceExhausted", undefined]
    ])
  })

  it("goes through map, and answers Unknown if that throws", async () => {
    const map = (defect) => (defect instanceof RangeError ? new Errors.OutOfRange() : JSON.parse("{"))
    const mapped = await serveRpc(group, handlersOf(Effect.die(new RangeError(secret))), { map })
    expect(await mapped.run(failureOf("one"))).toBeInstanceOf(Errors.OutOfRange)
    const broken = await serveRpc(group, handlersOf(Effect.die("first")), { map })
    expect(await broken.run(failureOf("one"))).toBeInstanceOf(Errors.Unknown)
    expect(broken.logs).toMatchObject([
      { message: expect.stringMatching(/^RPC one failed with 500 UNKNOWN: first; .*JSON/) }
    ])
  })

  it("gives onError the Cause, the headers and the request id, and logs its failure", async () => {
    const [defect, seen] = [new Error("disk"), []]
    const onError = (_, failure) =>
      Effect.andThen(
        Effect.sync(() => seen.push(failure)),
        Effect.fail("hook")
      )
    const server = await serveRpc(group, handlersOf(Effect.die(defect)), { onError })
    const failure = await server.run((client) =>
      Effect.flip(client.one(undefined, { headers: { "x-request-id": "r1" } }))
    )
    expect([failure._tag, failure.remote.requestId]).toEqual(["Unknown", "r1"])
    expect(seen).toMatchObject([{ route: "one", requestId: "r1", headers: { "x-request-id": "r1" } }])
    expect(causes.valuesOf(seen[0].cause)).toEqual([defect])
    expect(server.logs).toMatchObject([
      { annotations: { requestId: "r1" } },
      { message: "The onError hook failed: hook" }
    ])
  })

  it("encodes a result once", async () => {
    let checks = 0
    const counting = RpcGroup.make(Rpc.make("one", { success: Schemas.filter(Schema.String, () => ++checks > 0) }))
    const totals = []
    for (const served of [counting, RpcErrors.group(counting)]) {
      checks = 0
      await (await serveRpc(served, { one: () => Effect.succeed("a") })).run(calls.one)
      totals.push(checks)
    }
    expect(totals[1]).toBe(totals[0])
  })

  it.runIf(exitsForBadRpcResults)("works with a binary serialization", async () => {
    const results = []
    for (const effect of [
      Effect.succeed(row),
      Effect.die(secret),
      Effect.succeed({}),
      new EmailTaken({ email: "a@b.c" })
    ]) {
      const server = await serveRpc(group, handlersOf(effect), { serialization: binary, protocol: "websocket" })
      results.push(
        await server.run((client) =>
          Effect.match(client.one(), { onSuccess: ({ id }) => id, onFailure: ({ code }) => code })
        )
      )
    }
    expect(results).toEqual([1, "UNKNOWN", "UNKNOWN", "EMAIL_TAKEN"])
  })

  it("works without serialization", async () => {
    const failure = await Effect.flatMap(RpcTest.makeClient(group), failureOf("many")).pipe(
      Effect.scoped,
      Effect.provide([
        group.toLayer(handlersOf(Effect.fail(new Error("full")))),
        RpcErrors.layer({ map: () => new Errors.Locked() })
      ]),
      Effect.runPromise
    )
    expect(failure).toBeInstanceOf(Errors.Locked)
  })

  it("is read by a client of the group that is not bound", async () => {
    const server = await serveRpc(group, handlersOf(new EmailTaken({ email: "a@b.c" })))
    expect(await server.run(failureOf("one"), source)).toMatchObject({ _tag: "EmailTaken", email: "a@b.c" })
  })

  it("takes handlers that an effect builds", async () => {
    const server = await serveRpc(group, Effect.succeed({ ...handlersOf(Effect.void), one: () => JSON.parse("{") }))
    expect(await server.run(failureOf("one"))).toBeInstanceOf(Errors.Unknown)
  })

  it("refuses what is no group", () => {
    expect(() => RpcErrors.group(Rpc.make("one"))).toThrow("RpcErrors.group needs an RpcGroup")
  })

  it.runIf(version === 4).each([
    [Effect.succeed(row), row],
    [Effect.die(secret), { _tag: "Unknown" }],
    [Effect.succeed({ token: secret }), { _tag: "Unknown" }]
  ])("answers for a handler's Deferred (%#)", async (effect, expected) => {
    const later = Effect.tap(Deferred.make(), (deferred) =>
      Effect.forkDetach(Deferred.into(Effect.delay(effect, 1), deferred))
    )
    const server = await serveRpc(group, handlersOf(later))
    expect(await server.run((client) => Effect.catch(client.one(), Effect.succeed))).toMatchObject(expected)
    expect([server.wire.text.includes(secret), server.seen.length]).toEqual([false, expected === row ? 0 : 1])
  })

  it.runIf(version === 4 && exitsForBadRpcResults)("answers a result that is no JSON", async () => {
    const open = RpcErrors.group(RpcGroup.make(Rpc.make("one", { success: Schema.Unknown })))
    const server = await serveRpc(open, { one: () => Effect.succeed({ id: 1n }) })
    expect(await server.run(failureOf("one"))).toBeInstanceOf(Errors.Unknown)
  })
})

describe.each([
  ["before binding", (tag) => RpcErrors.group(source.middleware(tag))],
  ["after binding", (tag) => group.middleware(tag)],
  ["to a group that the bound one was merged into", (tag) => RpcGroup.make().merge(group).middleware(tag)],
  ["between two bindings", (tag) => RpcErrors.group(group.middleware(tag))]
])("the service's own middleware, added %s,", (_, bind) => {
  class Denied extends Schema.TaggedError()("Denied", {}) {}
  const serve = (around, effect) => {
    const { tag, layer } = rpcMiddleware("Own", Schemas.union(Denied, Errors.Unauthenticated), around)
    return serveRpc(bind(tag), handlersOf(effect), { layers: [layer] })
  }

  it("sees the handler's own Cause", async () => {
    const [defect, seen] = [new Error(secret), []]
    const server = await serve(
      onCause((cause) => Effect.sync(() => seen.push(...causes.valuesOf(cause)))),
      Effect.die(defect)
    )
    expect(await server.run(failureOf("one"))).toBeInstanceOf(Errors.Unknown)
    expect([seen, server.seen.length]).toEqual([[defect], 1])
  })

  it.runIf(exitsForBadRpcResults)(
    "fails with its declared errors, and has its defects and its bad results answered",
    async () => {
      const outcomes = [
        Effect.fail(new Denied()),
        new Errors.Unauthenticated(),
        Effect.die(secret),
        Effect.succeed(secret)
      ]
      const tags = []
      for (const outcome of outcomes)
        tags.push((await (await serve(() => outcome, Effect.void)).run(failureOf("one")))._tag)
      expect(tags).toEqual(["Denied", "Unauthenticated", "Unknown", "Unknown"])
    }
  )
})

it.runIf(rpcPrefixes)(
  "a procedure that is added or renamed after binding is bound, and one handler can be built alone",
  async () => {
    const grown = RpcErrors.group(RpcGroup.make()).add(Rpc.make("one")).prefix("v2_")
    const layers = [grown.toLayerHandler("v2_one", () => JSON.parse("{"))]
    const failure = await Effect.flatMap(RpcTest.makeClient(grown), (client) => Effect.flip(client.v2_one())).pipe(
      Effect.scoped,
      Effect.provide([...layers, RpcErrors.layer({ map: () => new Errors.InvalidJson() })]),
      Effect.runPromise
    )
    expect(failure).toBeInstanceOf(Errors.InvalidJson)
  }
)

describe("what a client of a bound group has decoded", () => {
  const statusFor = async (url, handle) => {
    const call = Effect.flatMap(RpcClient.make(group), (client) => handle(client.one())).pipe(
      Effect.scoped,
      Effect.provide(clientProtocol(url, "http"))
    )
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { errors: [EmailTaken] })]))
    return (await (await using(start({ api, handlers: { run: () => call } }))).call("/run")).status
  }

  it.each([
    ["bound", group],
    ["not bound", source]
  ])("from a server that is %s answers our own caller only when forwarded", async (_, served) => {
    const { url } = await serveRpc(served, handlersOf(new EmailTaken({ email: "a@b.c" })))
    expect(await statusFor(url, (call) => call)).toBe(502)
    expect(await statusFor(url, Effect.orDie)).toBe(502)
    expect(await statusFor(url, Effect.mapError(ApiError.forward))).toBe(409)
  })

  it("is a 502 also if it is not ours, or if the call did not get through", async () => {
    const { url } = await serveRpc(group, handlersOf(Effect.fail(new Missing({ id: 7 }))))
    expect(await statusFor(url, (call) => call)).toBe(502)
    const broken = await serveRpc(group, handlersOf(Effect.void))
    broken.server.prependListener("connection", (socket) => socket.destroy())
    expect(await statusFor(broken.url, (call) => call)).toBe(502)
  })
})
