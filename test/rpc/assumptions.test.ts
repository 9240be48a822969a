// What binding an RPC relies on and Effect does not promise. test/upgrades changes Effect under these tests.
import { version } from "#harness"
import { Rpc, RpcGroup, rpcMiddleware, watchedMiddleware } from "#harness-rpc"
import { Cause, Effect, Layer, Schema, Stream } from "effect"
import { Errors } from "effect-errdetail"
import { RpcErrors } from "effect-errdetail/rpc"
import { describe, expect, it, vi } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { secret } from "../harness/support.js"
import { unlessRefused } from "../upgrades/refusal.js"
import { printed } from "../report/printed.js"
import { serveRpc } from "./serving.js"

const declare = () =>
  RpcErrors.group(RpcGroup.make()).add(
    Rpc.make("dies"),
    Rpc.make("throws"),
    Rpc.make("result", { success: Schema.Number }),
    Rpc.make("element", { success: Schema.Number, stream: true }),
    Rpc.make("payload", { payload: { a: Schema.Number, b: Schema.Number } })
  )

const handlersOf = (payloads = []) => ({
  dies: () => Effect.die(new Error(secret)),
  throws: () => {
    throw new Error(secret)
  },
  result: () => Effect.succeed(secret),
  element: () => Stream.make(secret),
  payload: (payload) => (payloads.push(payload), Effect.void)
})

const post = async ({ url }, tag, payload = version === 4 ? null : undefined) => {
  const body = `${JSON.stringify({ _tag: "Request", id: "1", tag, payload, headers: [] })}\n`
  return (await fetch(`${url}/rpc`, { method: "POST", body })).text()
}

describe("Effect still", () => {
  it.runIf(version === 4)("passes the trials of the RPC layer", async () => {
    await expect(Effect.runPromise(Effect.scoped(Layer.build(RpcErrors.layer())))).resolves.toBeDefined()
  })

  it("gives one schema for an RPC's Exit", () => {
    const rpc = Rpc.make("run")
    expect(Rpc.exitSchema(rpc)).toBe(Rpc.exitSchema(rpc))
  })

  it.runIf(Rpc.make("any").defectSchema)("lets a bad payload be answered while it encodes the defect", async () => {
    const { tag, layer } = watchedMiddleware("Own", () => {})
    const server = await serveRpc(declare().middleware(tag), handlersOf(), { layers: [layer] })
    expect(await post(server, "payload", {})).toContain("InvalidArgument")
    expect(server.seen.map(({ error }) => error.details.length)).toEqual([2])
  })

  it.runIf(version === 3)("decodes a payload in the context of the handlers", async () => {
    expect(await post(await serveRpc(declare(), handlersOf()), "payload", {})).toContain('"Fail"')
  })

  it.runIf(version === 4 && platformHas.exitsForBadRpcResults)(
    "starts its text for a bad result with a known heading",
    async () => {
      const source = RpcGroup.make(Rpc.make("result", { success: Schema.Number }))
      expect(await post(await serveRpc(source, { result: handlersOf().result }), "result")).toContain(
        "Failed to encode response for RPC"
      )
    }
  )

  it.runIf(platformHas.rpcBatches)("decodes the calls of one request in one fiber", async () => {
    const server = await serveRpc(declare(), handlersOf())
    const call = (id) =>
      `${JSON.stringify({ _tag: "Request", id: `${id}`, tag: "payload", payload: {}, headers: [] })}\n`
    const body = Array.from({ length: 60 }, (_, id) => call(id)).join("")
    await (await fetch(`${server.url}/rpc`, { method: "POST", body })).text()
    expect(server.seen.at(-1).error.details.map(({ code }) => code)).toEqual(["required", "details_omitted"])
  })

  it("names the span of a call after its tag, and leaves a span that has ended alone", async () => {
    const server = await serveRpc(declare(), handlersOf())
    await post(server, "dies")
    await vi.waitFor(() => expect(server.spans.every(({ status }) => status._tag === "Ended")).toBe(true))
    const { status } = server.spans.find(({ attributes }) => attributes.has("error.code"))
    expect(Cause.prettyErrors(status.exit.cause)).toMatchObject([{ message: secret }])
  })
})

describe("whatever Effect does", () => {
  for (const tag of ["dies", "throws", "result", "element"])
    it(
      `nothing private leaves the call "${tag}"`,
      unlessRefused(async () => {
        const server = await serveRpc(declare(), handlersOf())
        expect(await post(server, tag)).not.toContain(secret)
        expect(server.seen).toHaveLength(1)
        if (tag === "result" || tag === "element") expect(printed(server.logs)).not.toContain(secret)
      })
    )

  it(
    "nothing private leaves a middleware that was added after binding",
    unlessRefused(async () => {
      const { tag, layer } = rpcMiddleware("Own", Errors.Unauthenticated, () => Effect.die(new Error(secret)))
      const server = await serveRpc(declare().middleware(tag), handlersOf(), { layers: [layer] })
      expect(await post(server, "dies")).toContain("Unknown")
      expect(server.wire.text).not.toContain(secret)
    })
  )

  it(
    "no handler or middleware is called with a bad payload",
    unlessRefused(async () => {
      const payloads = []
      const { tag, layer } = watchedMiddleware("Own", (payload) => payloads.push(payload))
      for (const group of [declare(), declare().middleware(tag)]) {
        const server = await serveRpc(group, handlersOf(payloads), { layers: [layer] })
        expect([await post(server, "payload", {}), payloads]).toEqual([expect.stringContaining("Failure"), []])
      }
    })
  )
})
