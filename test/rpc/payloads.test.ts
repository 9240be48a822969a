import { causes, counted, Schemas, version } from "#harness"
import { decodeEffect, Rpc, RpcGroup, RpcTest, serializations, watchedMiddleware, withCheck } from "#harness-rpc"
import { Cause, Context, Effect, Layer, PrimaryKey, Schema, Stream } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { RpcErrors } from "effect-errdetail/rpc"
import { describe, expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { secret } from "../harness/support.js"
import { failuresIn, printed } from "../report/printed.js"
import { serveRpc } from "./serving.js"

const { exitsForBadRpcResults, rpcPrefixes } = platformHas
const hasDefectSchemas = Rpc.make("any").defectSchema !== undefined

const fields = {
  name: Schema.String,
  password: Schemas.minLength(40),
  address: Schema.Struct({ zip: Schemas.minLength(5), city: Schema.String })
}
const good = { name: "Ann", password: "p".repeat(40), address: { zip: "12345", city: "Ulm" } }

/** What the client of an earlier deploy declares, and sends. */
const earlier = { password: Schema.String, address: Schema.Struct({ zip: Schema.String }) }
const bad = { password: secret, address: { zip: "1" } }
const badFields = [
  ["name", "required"],
  ["password", "out_of_range"],
  ["address.zip", "out_of_range"],
  ["address.city", "required"]
]

const groupOf = (payload, options = {}) =>
  RpcGroup.make(
    Rpc.make("join", { payload, success: Schema.String, ...options }),
    Rpc.make("ping", { success: Schema.String })
  )
const bound = (payload, options?) => RpcErrors.group(groupOf(payload, options))
const fieldsOf = ({ details }) => details.map(({ field, code }) => [field, code])
const drained = (call) => (Effect.isEffect(call) ? call : Stream.runDrain(call))

/** Handlers that tell of each time that their function is called. */
const handlersOf = (calls, { stream = false, tag = "join" } = {}) => ({
  [tag]: (payload) => (calls.push(payload), stream ? Stream.make("in") : Effect.succeed("in")),
  [tag.replace("join", "ping")]: () => Effect.succeed("pong")
})

/** Sends the calls in one request, as a batch, and gives the text of the answer. */
const post = async ({ url }, calls, headers = {}) => {
  const lines = calls.map(([tag, payload], id) => ({ _tag: "Request", id: `${id}`, tag, payload, headers: [] }))
  const body = lines.map((line) => `${JSON.stringify(line)}\n`).join("")
  return (await fetch(`${url}/rpc`, { method: "POST", body, headers })).text()
}

const setUps = {
  "no middleware": (source) => ({ group: RpcErrors.group(source) }),
  "middleware on the group": (source, { tag }) => ({ group: RpcErrors.group(source.middleware(tag)) }),
  "middleware on the procedure": (source, { tag }) => ({
    group: RpcErrors.group(source.add(source.requests.get("join").middleware(tag)))
  }),
  "middleware that was added after the handlers were built": (source, { tag }) => {
    const handlersFrom = RpcErrors.group(source)
    return { group: handlersFrom.middleware(tag), handlersFrom }
  },
  "handlers of the group that is not bound": (source) => ({ group: RpcErrors.group(source), handlersFrom: source }),
  "a bound group merged into another": (source) => {
    const handlersFrom = RpcErrors.group(source)
    return { group: RpcGroup.make().merge(handlersFrom), handlersFrom }
  }
}

const carriers = [
  // The HTTP client of Effect 3 cannot read a single JSON-RPC answer.
  ...Object.keys(serializations).map((name) => [
    "no middleware",
    version === 3 && name === "jsonRpc" ? "websocket" : "http",
    name,
    false
  ]),
  ...["json", "jsonRpc", "binary"].map((name) => ["middleware on the group", "websocket", name, false]),
  ...Object.keys(setUps).flatMap((setUp) => [
    [setUp, "http", "ndjson", true],
    [setUp, "websocket", "ndjson", false]
  ])
]

describe.runIf(exitsForBadRpcResults && hasDefectSchemas)("a bad payload", () => {
  it.each(carriers)("with %s, over %s in %s (stream: %s)", async (setUp, protocol, format, stream) => {
    const calls = []
    const middleware = watchedMiddleware("Own", (payload) => payload && calls.push(payload))
    const { group, handlersFrom } = setUps[setUp](groupOf(fields, { stream }), middleware)
    const options = { protocol, serialization: serializations[format], layers: [middleware.layer], handlersFrom }
    const server = await serveRpc(group, handlersOf(calls, { stream }), options)
    const labels = { code: "INVALID_ARGUMENT", status: "400", category: new Errors.InvalidArgument().category }
    const before = counted(labels)

    const [error, pong] = await server.run(
      (client) => Effect.all([Effect.flip(drained(client.join(bad))), client.ping()], { concurrency: 2 }),
      bound(earlier, { stream })
    )
    expect([error.constructor, fieldsOf(error), pong, calls]).toEqual([Errors.InvalidArgument, badFields, "pong", []])
    expect(error.details[1]).toEqual({
      domain: "request.body",
      code: "out_of_range",
      field: "password",
      reason: expect.stringContaining("40")
    })
    expect(ApiError.fromCause(Cause.fail(error)).status).toBe(502)
    expect(server.seen).toMatchObject([{ route: "join", error: { details: error.details } }])
    expect(failuresIn(server.logs)).toMatchObject([{ level: "Debug", annotations: { method: "RPC", route: "join" } }])
    expect(counted(labels) - before).toBe(1)
    const ended = server.spans.flatMap(({ status }) => (status.exit?.cause ? [{ cause: status.exit.cause }] : []))
    expect(server.wire.text + printed([...server.logs, ...ended])).not.toContain(secret)

    await server.run((client) => drained(client.join(good)))
    expect([calls.at(-1), server.seen.length]).toEqual([good, 1])
  })

  describe.each(["no middleware", "middleware on the group"])("with %s", (setUp) => {
    const serve = (source, options = {}, calls = []) => {
      const middleware = watchedMiddleware("Own", () => {})
      const { group } = setUps[setUp](source, middleware)
      return serveRpc(group, handlersOf(calls), { layers: [middleware.layer], ...options })
    }

    it("fails only its own call of a batch, and has the request's id", async () => {
      const calls = []
      const server = await serve(groupOf(fields), {}, calls)
      const batch = [good, bad, null, good].map((payload) => ["join", payload])
      const lines = (await post(server, batch, { "x-request-id": "r1" })).trim().split("\n").map(JSON.parse)
      const outcomes = Object.fromEntries(lines.map(({ requestId, exit }) => [requestId, exit._tag]))
      expect(outcomes).toEqual({ 0: "Success", 1: "Failure", 2: "Failure", 3: "Success" })
      expect(calls).toEqual([good, good])
      expect(server.seen.map(({ error, requestId }) => [error.details.length, requestId]).sort()).toEqual([
        [1, "r1"],
        [4, "r1"]
      ])
    })

    it("has the broken rules only with `constraints`, which each server has for itself", async () => {
      const servers = [await serve(groupOf(fields), { constraints: true }), await serve(groupOf(fields))]
      for (const server of servers) await post(server, [["join", { ...good, password: "short" }]])
      expect(servers.map(({ seen }) => seen.map(({ error }) => error.details[0].meta))).toEqual([
        [{ minLength: 40 }],
        [undefined]
      ])
    })

    it("has at most a hundred details, and one that says so", async () => {
      const server = await serve(groupOf({ ids: Schema.Array(Schemas.minLength(2)) }))
      const { details } = await server.run(
        (client) => Effect.flip(client.join({ ids: Array(500).fill("") })),
        bound({ ids: Schema.Array(Schema.String) })
      )
      expect([details.length, details.at(-1).reason]).toEqual([101, expect.stringContaining("may be more")])
    })

    it("is a defect of its own call for a client that is not bound", async () => {
      const server = await serve(groupOf(fields))
      const [exit, pong] = await server.run(
        (client) => Effect.all([Effect.exit(client.join(bad)), client.ping()]),
        groupOf(earlier)
      )
      expect([Cause.pretty(exit.cause).includes(secret), pong]).toEqual([false, "pong"])
      if (version === 3) expect(Cause.pretty(exit.cause)).toContain("address.city")
    })

    it.each([
      ["throws", Schemas.filter(Schema.String, () => BigInt(secret))],
      ["dies", withCheck(Schema.String, () => Effect.andThen(Effect.sleep(1), Effect.die(new SyntaxError(secret))))]
    ])("is the server's fault if a check %s", async (_, name) => {
      const server = await serve(groupOf({ name }), { protocol: "websocket" })
      const [error, pong] = await server.run(
        (client) => Effect.all([Effect.flip(client.join({ name: "a" })), client.ping()], { concurrency: 2 }),
        bound({ name: Schema.String })
      )
      expect([error.constructor, pong]).toEqual([Errors.Unknown, "pong"])
      expect(server.logs).toMatchObject([{ level: "Error", message: expect.stringContaining(secret) }])
      expect(server.wire.text).not.toMatch(new RegExp(`${secret}|SyntaxError`))
    })
  })

  it("is searched with the services of the handlers, and no check runs twice", async () => {
    const Names = (Context.GenericTag ?? Context.Service)("Names")
    const asked = []
    const free = withCheck(Schema.String, (name) =>
      Effect.map(Effect.delay(Names, 1), (taken) => (asked.push(name), !taken.includes(name) || "Is taken"))
    )
    const group = bound({ a: free, b: free, c: free })
    const handlersFrom = { toLayer: (each) => Layer.provide(group.toLayer(each), Layer.succeed(Names, ["x", "z"])) }
    const server = await serveRpc(group, handlersOf([]), { handlersFrom })
    await post(server, [["join", { a: "x", b: "y", c: "z" }]])
    expect(server.seen[0].error.details.map(({ field, reason }) => `${field}: ${reason}`)).toEqual([
      "a: Is taken",
      "c: Is taken"
    ])
    expect(asked).toEqual(["x", "y", "z"])
  })

  it.runIf(rpcPrefixes)("is answered in a group that was merged and prefixed after binding", async () => {
    const group = RpcErrors.group(RpcGroup.make()).merge(groupOf(fields)).prefix("v2_")
    const server = await serveRpc(group, handlersOf([], { tag: "v2_join" }))
    await post(server, [["v2_join", bad]])
    expect(server.seen.map(({ route, error }) => [route, fieldsOf(error)])).toEqual([["v2_join", badFields]])
  })

  it.runIf(version === 4)("still reaches the server's onInvalidRequest", async () => {
    const reasons = []
    const onInvalidRequest = ({ reason }) => Effect.sync(() => reasons.push(reason))
    const server = await serveRpc(bound(fields), handlersOf([]), { server: { onInvalidRequest } })
    await post(server, [["join", bad]])
    expect([reasons, server.seen.length]).toEqual([["InvalidPayload"], 1])
  })

  it.runIf(version === 4)("and a bad result show no value with `reportInput`", async () => {
    const group = bound(fields).annotateRpcs(Rpc.ParseOptions, { reportInput: true })
    const server = await serveRpc(group, { ...handlersOf([]), join: () => Effect.succeed([secret]) })
    const text = await post(server, [
      ["join", bad],
      ["join", good]
    ])
    expect(server.seen.map(({ error }) => error._tag)).toEqual(["InvalidArgument", "Unknown"])
    expect(text + printed(server.logs)).not.toContain(secret)
  })
})

it.each(["no middleware", "middleware on the group"])(
  "on every release, a bad payload with %s is reported, and its answer names each field and no value",
  async (setUp) => {
    const middleware = watchedMiddleware("Own", () => {})
    const server = await serveRpc(setUps[setUp](groupOf(fields), middleware).group, handlersOf([]), {
      layers: [middleware.layer]
    })
    const text = await post(server, [["join", bad]])
    expect(server.seen.map(({ error }) => fieldsOf(error))).toEqual([badFields])
    expect(text).toMatch(/InvalidArgument.*address\.city/)
    expect(text).not.toContain(secret)
  }
)

class Member extends Schema.Class("Member")({ ...fields, role: Schemas.withDefault(Schema.String, "guest") }) {
  get initial() {
    return this.name[0]
  }
}

const declarations = {
  "a class": () => [Rpc.make("join", { payload: Member }), ({ initial, role }) => initial + role, "Aguest"],
  "a primary key": () => [
    Rpc.make("join", { payload: fields, primaryKey: ({ name }) => name }),
    PrimaryKey.value,
    "Ann"
  ],
  ...(version === 3 && {
    "a tagged request": () => {
      const declared = { payload: fields, success: Schema.Void, failure: Schema.Never }
      class Join extends Schema.TaggedRequest()("join", declared) {}
      return [Join, (payload) => payload instanceof Join, true]
    }
  })
}

describe.each(Object.keys(declarations))("a payload with %s", (kind) => {
  const [rpc, read, expected] = declarations[kind]()
  const group = RpcErrors.group(RpcGroup.make(rpc))
  const handlersInto = (seen) => ({ join: (payload) => Effect.sync(() => void seen.push(read(payload))) })

  it("reaches its handler as it was declared, over a network and in RpcTest", async () => {
    const seen = []
    await (await serveRpc(group, handlersInto(seen))).run((client) => client.join(good))
    await Effect.flatMap(RpcTest.makeClient(group), (client) => client.join(good)).pipe(
      Effect.scoped,
      Effect.provide([group.toLayer(handlersInto(seen)), RpcErrors.layer()]),
      Effect.runPromise
    )
    expect(seen).toEqual([expected, expected])
  })

  it("has a detail for each bad field", async () => {
    const server = await serveRpc(group, handlersInto([]))
    await post(server, [["join", { ...bad, _tag: "join", role: "guest" }]])
    expect(fieldsOf(server.seen[0].error)).toEqual(badFields)
  })
})

describe("a good payload", () => {
  it.each(["ndjson", "binary"])("in %s is decoded by the checks that run without the library", async (format) => {
    const runs = []
    const counting = Schemas.filter(Schema.String, (value) => runs.at(-1).push(value) > 0)
    const source = groupOf({ name: counting, since: Schemas.date, visits: Schema.Number })
    const payload = { name: "Ann", since: new Date(0), visits: 2 }
    const calls = []
    for (const served of [source, RpcErrors.group(source)]) {
      runs.push([])
      const server = await serveRpc(served, handlersOf(calls), { serialization: serializations[format] })
      await server.run((client) => client.join(payload), source)
    }
    expect([runs[1], calls]).toEqual([runs[0], [payload, payload]])
  })
})

describe("the payload schema of a bound procedure", () => {
  const group = bound(fields)
  const { payloadSchema } = group.requests.get("join")
  const outcome = Effect.map(Effect.exit(Effect.suspend(() => decodeEffect(payloadSchema)(bad))), ({ _tag }) => _tag)

  it("has the members and the JSON Schema of the one that was declared", async () => {
    const { JSONSchema } = await import("effect")
    const jsonSchemaOf = version === 3 ? JSONSchema.make : Schema.toJsonSchemaDocument
    expect(payloadSchema.fields).toEqual(fields)
    expect(jsonSchemaOf(payloadSchema)).toEqual(jsonSchemaOf(Schema.Struct(fields)))
    expect([good, bad].map(Schema.is(payloadSchema))).toEqual([true, false])
    const Payload = bound(Member).requests.get("join").payloadSchema
    expect([Payload.make(good).constructor, new Payload(good).constructor]).toEqual([Member, Member])
    expect(new Member(good)).toBeInstanceOf(Payload)
  })

  it("refuses for the service's own code, which is no failed call", async () => {
    const outcomes = []
    const handlers = Effect.map(outcome, (whileBuilding) => {
      outcomes.push(whileBuilding)
      return { join: () => outcome, ping: () => outcome }
    })
    const server = await serveRpc(group, handlers)
    outcomes.push(...(await server.run((client) => Effect.all([client.join(good), client.ping(), outcome]))))
    expect([outcomes, server.seen]).toEqual([Array(4).fill("Failure"), []])
  })

  it("refuses as a part of another payload", async () => {
    const calls = []
    const both = group.add(Rpc.make("invite", { payload: { guest: payloadSchema } }))
    const server = await serveRpc(both, { ...handlersOf(calls), invite: (each) => (calls.push(each), Effect.void) })
    await post(server, [["invite", { guest: bad }]])
    expect([calls, server.seen.map(({ route, error }) => [route, error.details[0].field])]).toEqual([
      [],
      [["invite", "guest.name"]]
    ])
  })

  it("throws in a client as the declared one does", async () => {
    const thrownBy = (each) =>
      Effect.flatMap(RpcTest.makeClient(each), (client) => Effect.suspend(() => client.join(bad))).pipe(
        Effect.scoped,
        Effect.provide([each.toLayer(handlersOf([])), RpcErrors.layer()]),
        Effect.runPromiseExit
      )
    const [ours, stock] = await Promise.all([group, groupOf(fields)].map(thrownBy))
    expect(causes.valuesOf(ours.cause).map(String)).toEqual(causes.valuesOf(stock.cause).map(String))
  })
})
