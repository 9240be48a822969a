import { causes, version } from "#harness"
import { Rpc, RpcGroup } from "#harness-rpc"
import { Cause, Effect, Schema, Stream } from "effect"
import { Errors } from "effect-errdetail"
import { RpcErrors } from "effect-errdetail/rpc"
import { describe, expect, it, vi } from "vitest"
import { secret } from "../harness/support.js"
import { printed } from "../report/printed.js"
import { serveRpc } from "./serving.js"

const success = Schema.Struct({ id: Schema.Number })
const group = RpcErrors.group(RpcGroup.make(Rpc.make("find", { success }), Rpc.make("list", { success, stream: true })))
const calls = { find: (client) => client.find(), list: (client) => Stream.runDrain(client.list()) }

/** The spans of one failed call, once they have all ended. */
const spansOf = async (tag, effect, options?) => {
  const server = await serveRpc(group, { find: () => effect, list: () => Stream.fromEffect(effect) }, options)
  await server.run((client) => Effect.exit(calls[tag](client)))
  await vi.waitFor(() => expect(new Set(server.spans.map(({ status }) => status._tag))).toEqual(new Set(["Ended"])))
  return {
    own: server.spans.find(({ name }) => name.endsWith(tag)),
    carrier: server.spans.find(({ attributes }) => attributes.has("http.request.method")),
    marked: server.spans.filter(({ attributes }) => attributes.has("error.code"))
  }
}

describe.each(["http", "websocket"].flatMap((protocol) => ["find", "list"].map((tag) => [protocol, tag])))(
  "over %s, the span of a failed %s",
  (protocol, tag) => {
    it("has the real exception and the answer's attributes, and no other span has those", async () => {
      const defect = new TypeError("row is undefined")
      const { own, marked } = await spansOf(tag, Effect.withSpan(Effect.die(defect), "query"), { protocol })
      expect(Cause.prettyErrors(own.status.exit.cause)).toMatchObject([{ name: "TypeError", message: defect.message }])
      expect(marked).toEqual([own])
      expect([own.attributes.get("error.type"), own.attributes.get("error.code")]).toEqual(["Unknown", "UNKNOWN"])
      expect(own.status.endTime).toBeGreaterThanOrEqual(own.status.startTime)
    })

    it("has the failure that map has answered", async () => {
      const map = () => new Errors.NotFound()
      const { own } = await spansOf(tag, Effect.fail(new RangeError("no row")), { protocol, map })
      expect(causes.valuesOf(own.status.exit.cause).map(String)).toEqual(["RangeError: no row"])
    })

    it("ends as RpcServer ends it for an expected error", async () => {
      const { own, marked } = await spansOf(tag, Effect.fail(new Errors.NotFound()), { protocol })
      expect([own.status.exit._tag, marked]).toEqual([version === 3 ? "Success" : "Failure", [own]])
    })

    it("says why a result fails its schema, without its data", async () => {
      const { own } = await spansOf(tag, Effect.succeed({ id: secret }), { protocol })
      const text = printed([{ text: "", cause: own.status.exit.cause }])
      expect(text).toContain("Expected number")
      expect(text).not.toContain(secret)
    })
  }
)

it("leaves the span of the HTTP request alone if calls are not traced", async () => {
  const { own, carrier, marked } = await spansOf("find", Effect.die("lost"), { server: { disableTracing: true } })
  expect([own, marked, carrier.status.exit._tag]).toEqual([undefined, [], "Success"])
})
