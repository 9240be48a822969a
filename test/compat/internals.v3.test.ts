// What the library takes for granted of Effect 3's internals, as docs/architecture.md lists it. When one of these fails,
// Effect has changed, and the message names the file that depends on it. test/upgrades/changes.js breaks each of them.
import { Readable } from "node:stream"
import * as Platform from "@effect/platform"
import { NodeMultipart, NodeStream } from "@effect/platform-node"
import { Cause, Effect, FiberId, Layer, ParseResult, Schema, SchemaAST, Stream } from "effect"
import { expect, it } from "vitest"
import { copyWith } from "#internal/api/binding.js"
import { apiOf, endpoint } from "../harness/v3/harness.js"

const { HttpApiBuilder, HttpApiSchema, HttpLayerRouter, HttpServer, HttpServerError, HttpServerResponse } = Platform

const changed = (file, what) => `Effect has changed: ${what}. src/internal/${file} depends on that.`

const postJson = { method: "POST", headers: { "content-type": "application/json" }, body: '""' }

const api = apiOf([endpoint("run", "POST", "/", { payload: Schema.String })])
const handlers = HttpApiBuilder.group(api, "main", (builder) => builder.handle("run", () => Effect.succeed("")))

it("the builder reads the members of the copy of an API that it is given", async () => {
  const copy = copyWith(api, { errorSchema: Schema.Literal("added") })
  const encoded = Effect.flatMap(HttpApiBuilder.buildMiddleware(copy), (encode) => encode(Effect.fail("added")))
  expect((await Effect.runPromiseExit(encoded))._tag, changed("api/binding.ts", "a replaced member is not read")).toBe(
    "Success"
  )
})

it("the builder encodes only the errors that an API lists", async () => {
  const refusal = new Platform.HttpApiError.HttpApiDecodeError({ issues: [], message: "" })
  const encoder = HttpApiBuilder.buildMiddleware(copyWith(api, { errorSchema: Schema.Never }))
  expect(
    (await Effect.runPromiseExit(Effect.flatMap(encoder, (encode) => encode(Effect.fail(refusal)))))._tag,
    changed("api/api.v3.ts", "an HttpApiDecodeError is always encoded")
  ).toBe("Failure")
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

it.each(["addAll", "asHttpEffect"])("the router's member %s is called", async (name) => {
  const calls = []
  const spy = spying(HttpLayerRouter.HttpRouter, [name], calls)
  const app = HttpLayerRouter.addHttpApi(api).pipe(Layer.provide([handlers, spy, HttpServer.layerContext]))
  await startAndStop(HttpLayerRouter.toWebHandler(app, { disableLogger: true }))
  expect(calls, changed("server/router.ts", `${name} is not called`)).toEqual([name])
})

it("a prefixed router asks its original for a further prefix", () => {
  const [router, asked] = [Effect.runSync(HttpLayerRouter.make), []]
  const copy = router.prefixed("/a")
  router.prefixed = (prefix) => void asked.push(prefix)
  copy.prefixed("")
  expect(asked, changed("server/router.ts", "a copy's prefix can no longer be learnt")).toEqual(["/a"])
})

it("the builder reads a JSON body through the request's member json", async () => {
  const read = []
  const watching = (request) => new Proxy(request, { get: (_, key) => (read.push(key), request[key]) })
  const spy = HttpApiBuilder.middleware((app) =>
    Effect.updateService(app, Platform.HttpServerRequest.HttpServerRequest, watching)
  )
  const { handler, dispose } = HttpApiBuilder.toWebHandler(
    Layer.mergeAll(Layer.provide(HttpApiBuilder.api(api), handlers), spy, HttpServer.layerContext)
  )
  await handler(new Request("http://localhost/", postJson)).finally(dispose)
  expect(read, changed("server/endpoint/requestBody.v3.ts", "it is read in another way")).toContain("json")
})

it("the builder asks its middleware service through `retrieve`", async () => {
  const calls = []
  const spy = Layer.provide(spying(HttpApiBuilder.Middleware, ["retrieve"], calls), HttpApiBuilder.Middleware.layer)
  await startAndStop(
    HttpApiBuilder.toWebHandler(
      Layer.mergeAll(Layer.provide(HttpApiBuilder.api(api), handlers), spy, HttpServer.layerContext)
    )
  )
  expect(calls, changed("server/layer.v3.ts", "`retrieve` is not run")).toEqual(["retrieve"])
})

it("the builder exports how it reads a query", () => {
  expect(
    HttpApiBuilder.normalizeUrlParams?.({ a: "1" }, Schema.Struct({ a: Schema.Array(Schema.String) }).ast),
    changed("request/requestParts.v3.ts", "normalizeUrlParams is gone")
  ).toEqual({ a: ["1"] })
})

it("a body over the limit is known by its message", async () => {
  const read = NodeStream.toString(() => Readable.from([Buffer.from("abc")]), {
    onFailure: (error) => error,
    maxBytes: 1
  })
  expect(
    (await Effect.runPromise(Effect.flip(read))).message,
    changed("compat/platformErrors.v3.ts", "the message differs")
  ).toBe("maxBytes exceeded")
})

it("an upload is piped into a parser that is a Node stream", async () => {
  let parser
  const source = Readable.from([Buffer.from('--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--b--\r\n')])
  source.pipe = (target) => Readable.prototype.pipe.call(source, (parser = target))
  await Effect.runPromise(
    Stream.runDrain(NodeMultipart.stream(source, { "content-type": "multipart/form-data; boundary=b" }))
  )
  expect(parser?._readableState?.ended, changed("request/upload.v3.ts", "uploads are not piped")).toBe(true)
})

it.each([
  ["HttpServerError", "compat/platformErrors.v3.ts", () => HttpServerError.TypeId],
  ["HttpClientError", "compat/platformErrors.v3.ts", () => Platform.HttpClientError.TypeId],
  ["Multipart/MultipartError", "compat/platformErrors.v3.ts", () => Platform.Multipart.ErrorTypeId],
  ["HttpApiSchema/AnnotationStatus", "error/classSchema.v3.ts", () => HttpApiSchema.AnnotationStatus]
])("the platform has the id %s", (name, file, id) => {
  expect(Symbol.keyFor(id()), changed(file, "the id differs")).toBe(`@effect/platform/${name}`)
})

it("a client that leaves interrupts as the fiber -499", () => {
  const ids = [...FiberId.ids(HttpServerError.clientAbortFiberId)]
  expect(ids, changed("compat/cause.v3.ts", "the id differs")).toEqual([-499])
})

it("a Redacted says what it is in its description", () => {
  expect(
    Schema.RedactedFromSelf(Schema.String).ast.annotations[SchemaAST.DescriptionAnnotationId],
    changed("validation/shapeOf.v3.ts", "the description differs")
  ).toBe("Redacted(<redacted>)")
})

it("the sentence for a value of another type ends with that value", () => {
  expect(
    ParseResult.ArrayFormatter.formatErrorSync(Schema.decodeUnknownEither(Schema.String)(7).left)[0].message,
    changed("report/logged.v3.ts", "the sentence differs")
  ).toBe("Expected string, actual 7")
})

it("the builder makes an HttpApiDecodeError of a ParseError, with its first issue in its message", async () => {
  const failure = Schema.decodeUnknownEither(Schema.Number)("x".repeat(5000)).left
  const failing = HttpApiBuilder.group(api, "main", (builder) => builder.handle("run", () => Effect.fail(failure)))
  const { handler, dispose } = HttpApiBuilder.toWebHandler(
    Layer.merge(Layer.provide(HttpApiBuilder.api(api), failing), HttpServer.layerContext)
  )
  const { _tag, issues, message } = await (await handler(new Request("http://localhost/", postJson))).json()
  await dispose()
  expect(
    [_tag, issues.length > 0 && message.includes(issues[0].message)],
    changed("compat/platformErrors.v3.ts", "that error is made in another way")
  ).toEqual(["HttpApiDecodeError", true])
})

it("the issue of a struct has the fields that had been accepted", () => {
  const { issue } = Schema.decodeUnknownEither(Schema.Struct({ a: Schema.String, b: Schema.String }))({ a: "a" }).left
  expect(issue.output, changed("validation/issueTree.v3.ts", "`output` differs")).toEqual({ a: "a" })
})

it("the server asks the last leaf of a Cause for its response", async () => {
  const responding = (status) =>
    Cause.die({ [Platform.HttpServerRespondable.symbol]: () => HttpServerResponse.empty({ status }) })
  const [{ status }] = await Effect.runPromise(
    HttpServerError.causeResponse(Cause.sequential(responding(501), responding(502)))
  )
  expect(status, changed("server/failure/failWithResponse.ts", "another leaf is asked")).toBe(502)
})

it("the server's own response to a defect is empty", async () => {
  const [{ body }] = await Effect.runPromise(HttpServerError.causeResponse(Cause.die(new Error("defect"))))
  expect(body._tag, changed("server/failure/failWithResponse.ts", "that response has a body")).toBe("Empty")
})

it("a client's request has its query in urlParams", () => {
  expect(Platform.HttpClientRequest.get("/"), changed("report/redact.ts", "it is renamed")).toHaveProperty("urlParams")
})

it("a failure inside a span carries that span under a registered symbol", async () => {
  const error = await Effect.runPromise(Effect.flip(Effect.withSpan(Effect.fail(new Error()), "span")))
  expect(error[Symbol.for("effect/SpanAnnotation")]?.name, changed("error/history.ts", "the symbol differs")).toBe(
    "span"
  )
})
