import { Schemas } from "#harness"
import { Rpc, RpcGroup, rpcMiddleware } from "#harness-rpc"
import { Cause, Effect, Schema, Stream } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { RpcErrors } from "effect-errdetail/rpc"
import { describe, expect, it } from "vitest"
import { secret } from "../harness/support.js"
import { serveRpc } from "./serving.js"

class Denied extends Schema.TaggedError()("Denied", { why: Schema.String }) {}

const Revoked = Schema.TaggedStruct("Revoked", { why: Schema.String })
const ours = new Errors.Unauthenticated({ message: secret })

/** Each gives a group whose procedure `run` declares the schema in that place, and what makes it fail. */
const places = {
  "the procedure": (error, failure) => ({
    source: RpcGroup.make(Rpc.make("run", { error })),
    run: () => Effect.fail(failure)
  }),
  "a stream": (error, failure) => ({
    source: RpcGroup.make(Rpc.make("run", { error, stream: true })),
    run: () => Stream.fail(failure)
  }),
  "the procedure's middleware": (error, failure) => {
    const { tag, layer } = rpcMiddleware("Auth", error, () => Effect.fail(failure))
    return { source: RpcGroup.make(Rpc.make("run").middleware(tag)), run: () => Effect.void, layers: [layer] }
  },
  "the middleware of a group with a stream": (error, failure) => {
    const { tag, layer } = rpcMiddleware("Auth", error, () => Effect.fail(failure))
    const source = RpcGroup.make(Rpc.make("run", { stream: true })).middleware(tag)
    return { source, run: () => Stream.empty, layers: [layer] }
  }
}

const failureOfRun = (client) => {
  const call = client.run(undefined, { headers: { "x-request-id": "r1" } })
  return Effect.flip(Effect.isEffect(call) ? call : Stream.runDrain(call))
}

describe.each(Object.keys(places))("an error that is declared on %s", (place) => {
  it.each([
    ["one of ours", Errors.Unauthenticated, ours],
    ["one of ours in a union", Schemas.union(Denied, Errors.Unauthenticated), ours],
    ["a class that is not ours", Denied, new Denied({ why: secret })],
    ["a tagged struct", Revoked, Revoked.make({ why: secret })]
  ])("is another service's for the client of the bound group: %s", async (_, schema, failure) => {
    const { source, run, layers } = places[place](schema, failure)
    const group = RpcErrors.group(source)
    for (const served of [group, source]) {
      const server = await serveRpc(served, { run }, { layers })
      const received = await server.run(failureOfRun, group)
      expect([received._tag, ApiError.fromCause(Cause.fail(received)).status]).toEqual([failure._tag, 502])
      if (failure === ours) expect(received.remote.requestId).toBe(served === group ? "r1" : undefined)
      // A client that knows nothing of this library still reads it.
      expect((await server.run(failureOfRun, source))._tag).toBe(failure._tag)
    }
  })
})

it("the error schema of a bound procedure can be declared on another", async () => {
  const first = RpcErrors.group(
    RpcGroup.make(Rpc.make("first", { error: Schemas.union(Denied, Errors.Unauthenticated) }))
  )
  const group = RpcErrors.group(RpcGroup.make(Rpc.make("run", { error: first.requests.get("first").errorSchema })))
  const received = await (await serveRpc(group, { run: () => Effect.fail(ours) })).run(failureOfRun)
  expect([received._tag, ApiError.fromCause(Cause.fail(received)).status]).toEqual(["Unauthenticated", 502])
})
