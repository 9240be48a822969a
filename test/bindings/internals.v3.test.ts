// What the binding takes for granted of Effect 3's internals. docs/architecture.md has the same list. When one of these
// fails, Effect has changed, and the message names the file that depends on it.
import { Readable } from "node:stream"
import * as Platform from "@effect/platform"
import { NodeMultipart, NodeStream } from "@effect/platform-node"
import { Effect, FiberId, FiberRef, Layer, Schema, Stream } from "effect"
import { Rpc } from "@effect/rpc"
import { expect, it } from "vitest"
import { apiOf, endpoint } from "../harness/v3/harness.js"

const { HttpApiBuilder, HttpApiSchema, HttpLayerRouter, HttpServer, HttpServerError } = Platform

const changed = (file, what) => `Effect has changed: ${what}. src/${file} depends on that.`

const api = apiOf([endpoint("run", "POST", "/", { payload: Schema.String })])
const handlers = HttpApiBuilder.group(api, "main", (builder) => builder.handle("run", () => Effect.succeed("")))

it("declarations keep their parts in plain members", () => {
  const members = (value) => Object.keys(value)
  const why = changed("features/api/binding.ts", "a declaration can no longer be copied with members replaced")
  expect(members(api), why).toEqual(expect.arrayContaining(["groups", "errorSchema", "annotations", "middlewares"]))
  expect(members(api.groups.main), why).toEqual(expect.arrayContaining(["endpoints", "errorSchema", "middlewares"]))
  expect(members(api.groups.main.endpoints.run), why).toEqual(
    expect.arrayContaining([
      "pathSchema",
      "payloadSchema",
      "headersSchema",
      "urlParamsSchema",
      "errorSchema",
      "middlewares"
    ])
  )
})

/** A layer that notes each call of some members of a service. */
const spying = (tag, names, calls) =>
  Layer.effectDiscard(
    Effect.map(tag, (service) => {
      for (const name of names) {
        const member = service[name]
        const note = () => void calls.push(name)
        service[name] = Effect.isEffect(member) ? Effect.tap(member, note) : (...args) => (note(), member(...args))
      }
    })
  )

const startAndStop = async ({ handler, dispose }) => {
  await handler(new Request("http://localhost/"))
  await dispose()
}

it("the router is asked for its routes and its app through its members", async () => {
  const calls = []
  const spy = spying(HttpLayerRouter.HttpRouter, ["addAll", "asHttpEffect"], calls)
  const app = HttpLayerRouter.addHttpApi(api).pipe(Layer.provide([handlers, spy, HttpServer.layerContext]))
  await startAndStop(HttpLayerRouter.toWebHandler(app, { disableLogger: true }))
  expect(calls, changed("bindings/router.ts", "the router's members are not called")).toEqual([
    "addAll",
    "asHttpEffect"
  ])
})

it("the builder asks its middleware service through `retrieve`", async () => {
  const calls = []
  const spy = Layer.provide(spying(HttpApiBuilder.Middleware, ["retrieve"], calls), HttpApiBuilder.Middleware.layer)
  await startAndStop(
    HttpApiBuilder.toWebHandler(
      Layer.mergeAll(Layer.provide(HttpApiBuilder.api(api), handlers), spy, HttpServer.layerContext)
    )
  )
  expect(calls, changed("bindings/v3/layer.ts", "`retrieve` is not run")).toEqual(["retrieve"])
})

it("the parser reads a schema's parse options for each value", () => {
  let reads = 0
  const parseOptions = Object.defineProperty({}, "errors", { enumerable: true, get: () => (reads++, "first") })
  const decode = Schema.decodeUnknown(Schema.String.annotations({ parseOptions }))
  for (const value of ["a", "b"]) Effect.runSync(decode(value))
  expect(reads, changed("bindings/v3/requestMarks.ts", "parse options are read ahead of time")).toBe(2)
})

it("the builder exports how it reads a query", () => {
  expect(
    HttpApiBuilder.normalizeUrlParams?.({ a: "1" }, Schema.Struct({ a: Schema.Array(Schema.String) }).ast),
    changed("bindings/v3/requestParts.ts", "normalizeUrlParams is gone")
  ).toEqual({ a: ["1"] })
})

it("a body over the limit is known by its message", async () => {
  const read = NodeStream.toString(() => Readable.from([Buffer.from("abc")]), {
    onFailure: (error) => error,
    maxBytes: 1
  })
  expect(
    (await Effect.runPromise(Effect.flip(read))).message,
    changed("adapters/v3/platformErrors.ts", "the message differs")
  ).toBe("maxBytes exceeded")
})

it("an upload is piped into a parser that is a Node stream", async () => {
  let parser
  const source = Readable.from([Buffer.from('--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--b--\r\n')])
  source.pipe = (target) => Readable.prototype.pipe.call(source, (parser = target))
  await Effect.runPromise(
    Stream.runDrain(NodeMultipart.stream(source, { "content-type": "multipart/form-data; boundary=b" }))
  )
  expect(parser?._readableState?.ended, changed("adapters/v3/nodeRequest.ts", "uploads are not piped")).toBe(true)
})

it("the ids that stand in for imports are the platform's", () => {
  const why = changed("adapters/v3", "an id that cause.ts, classSchema.ts or platformErrors.ts repeats differs")
  const idOf = (symbol) => Symbol.keyFor(symbol)
  expect([...FiberId.ids(HttpServerError.clientAbortFiberId)], why).toEqual([-499])
  expect(
    [
      HttpServerError.TypeId,
      Platform.HttpClientError.TypeId,
      Platform.Multipart.ErrorTypeId,
      HttpApiSchema.AnnotationStatus
    ].map(idOf),
    why
  ).toEqual([
    "@effect/platform/HttpServerError",
    "@effect/platform/HttpClientError",
    "@effect/platform/Multipart/MultipartError",
    "@effect/platform/HttpApiSchema/AnnotationStatus"
  ])
})

it("a failure inside a span carries that span under a registered symbol", async () => {
  const error = await Effect.runPromise(Effect.flip(Effect.withSpan(Effect.fail(new Error()), "span")))
  expect(error[Symbol.for("effect/SpanAnnotation")]?.name, changed("errors/history.ts", "the symbol differs")).toBe(
    "span"
  )
})

it("an RPC has one schema for its Exit", () => {
  const rpc = Rpc.make("run")
  expect(Rpc.exitSchema(rpc), changed("bindings/v3/rpcGroup.ts", "that schema is made anew")).toBe(Rpc.exitSchema(rpc))
})

it("the running fiber can be given a FiberRef's value directly", () => {
  const ref = FiberRef.unsafeMake(0)
  const read = Effect.withFiberRuntime((fiber) => (fiber.setFiberRef?.(ref, 1), FiberRef.get(ref)))
  expect(Effect.runSync(read), changed("adapters/v3/fiber.ts", "a fiber has no setFiberRef")).toBe(1)
})
