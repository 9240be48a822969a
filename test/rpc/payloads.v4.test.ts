import { Cause, Effect, ErrorReporter, Layer, Schema } from "effect"
import { RpcErrors } from "effect-errdetail/v4/rpc"
import * as RpcModules from "effect/rpc"
import { describe, expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { serveRpc } from "./serving.js"

const { OpenRpc, Rpc, RpcGroup, RpcSerialization } = RpcModules

const groupOf = (payload) => RpcGroup.make(Rpc.make("save", { payload }))
const long = Schema.String.check(Schema.isMinLength(3))

describe.runIf(platformHas.exitsForBadRpcResults)("a bad payload in the binary serialization", () => {
  const fieldsFor = async (served, sender, payload, options?) => {
    const serialization = RpcSerialization.layerSchemaBinary(options)
    const server = await serveRpc(RpcErrors.group(groupOf(served)), { save: () => Effect.void }, { serialization })
    const error = await server.run((client) => Effect.flip(client.save(payload)), RpcErrors.group(groupOf(sender)))
    expect([error._tag, server.seen.length]).toEqual(["InvalidArgument", 1])
    return error.details.map(({ field }) => field)
  }

  it("has the missing fields of each item, and none for a good value that is an object of a class", async () => {
    const shared = { link: Schema.URL, at: Schema.Date }
    const served = { items: Schema.Array(Schema.Struct({ sku: long, size: Schema.Int })), ...shared }
    const sender = { items: Schema.Array(Schema.Struct({ sku: Schema.String })), ...shared }
    const payload = { items: [{ sku: "a" }, { sku: "abc" }], link: new URL("https://example.com"), at: new Date(0) }
    expect(await fieldsFor(served, sender, payload)).toEqual(["items[0].sku", "items[0].size", "items[1].size"])
  })

  it("has a detail for a field of another type", async () => {
    expect(await fieldsFor({ on: Schema.Boolean }, { on: Schema.String }, { on: "yes" })).toEqual(["on"])
  })

  const expressionOf = (width, name) => {
    const Expression = Schema.Union(
      Array.from({ length: width }, (_, op) =>
        Schema.Struct({ op: Schema.Literal(`op${op}`), name, of: Schema.NullOr(Schema.suspend(() => Expression)) })
      )
    )
    return { filter: Expression }
  }

  // With 20 members, the fingerprint of this schema would never be ready.
  it.each([
    [3, { fingerprintPayloads: true }],
    [20, {}]
  ])("has each field of a recursive union of %i, with %j", async (width, options) => {
    const payload = { filter: { op: "op0", name: "", of: { op: "op1", name: "", of: null } } }
    const fields = await fieldsFor(expressionOf(width, long), expressionOf(width, Schema.String), payload, options)
    expect(fields).toEqual(["filter.name", "filter.of.name"])
  })

  it("has each field that fails a check, with fingerprints", async () => {
    const [sender, options] = [{ a: Schema.String, b: Schema.String }, { fingerprintPayloads: true }]
    expect(await fieldsFor({ a: long, b: long }, sender, { a: "", b: "" }, options)).toEqual(["a", "b"])
    expect(await fieldsFor({ a: long }, sender, { a: "abc", b: "" }, options)).toHaveLength(1)
  })
})

it.runIf(OpenRpc)("the OpenRPC document of a bound group has the parameters that were declared", async () => {
  class Note extends Schema.Class("Note")({ text: long, at: Schema.optionalKey(Schema.Date) }) {}
  const named = Schema.Struct({ text: long }).annotate({ identifier: "Named" })
  for (const payload of [Note, named, Note.fields, Schema.Tuple([long, Schema.Number]), undefined]) {
    const source = groupOf(payload)
    const group = RpcErrors.group(source)
    await serveRpc(group, { save: () => Effect.void })
    const [ours, stock] = [group, source].map(
      (each) => OpenRpc.fromRpcGroup(each, { info: { title: "t", version: "1" } }).methods[0]
    )
    expect([ours.params, ours.paramStructure]).toEqual([stock.params, stock.paramStructure])
  }
})

it("the error reporters hear of a check that crashes, and not of a bad payload", async () => {
  const reported = []
  const reporter = ErrorReporter.make(({ cause }) => void reported.push(Cause.squash(cause).name))
  const group = RpcErrors.group(groupOf({ id: long.check(Schema.makeFilter((id) => BigInt(id) > 0)) }))
  const handlersFrom = { toLayer: (each) => Layer.provide(group.toLayer(each), ErrorReporter.layer([reporter])) }
  const server = await serveRpc(group, { save: () => Effect.void }, { handlersFrom })
  for (const id of ["1", "one"])
    await server.run((client) => Effect.exit(client.save({ id })), RpcErrors.group(groupOf({ id: Schema.String })))
  expect([reported, server.seen.map(({ error }) => error._tag)]).toEqual([
    ["SyntaxError"],
    ["InvalidArgument", "Unknown"]
  ])
})

it("a check that crashes is reported also for a notification, which gets no answer", async () => {
  const group = RpcErrors.group(groupOf({ id: long.check(Schema.makeFilter((id) => BigInt(id) > 0)) }))
  const server = await serveRpc(group, { save: () => Effect.void })
  const call = { _tag: "Request", id: "", isNotification: true, tag: "save", payload: { id: "one" }, headers: [] }
  await (await fetch(`${server.url}/rpc`, { method: "POST", body: `${JSON.stringify(call)}\n` })).text()
  expect(server.seen.map(({ error, cause }) => [error._tag, Cause.squash(cause).name])).toEqual([
    ["Unknown", "SyntaxError"]
  ])
})
