// What the library takes for granted of Effect 4's internals, as docs/architecture.md lists it. When one of these fails,
// Effect has changed, and the message names the file that depends on it. test/upgrades/changes.js breaks each of them.
import { Cause, Effect, Layer, Schema, Stream } from "effect"
import {
  HttpClientError,
  HttpClientRequest,
  HttpRouter,
  HttpServer,
  HttpServerError,
  HttpServerRequest,
  HttpServerRespondable,
  HttpServerResponse,
  Multipart
} from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiError, HttpApiMiddleware, HttpApiSchema } from "effect/http-api"
import { expect, it } from "vitest"
import { copyWith } from "#internal/api/binding.js"
import { platformHas } from "../harness/platformFeatures.js"
import { apiOf, endpoint } from "../harness/v4/harness.js"

const changed = (file, what) => `Effect has changed: ${what}. src/internal/${file} depends on that.`

const post = endpoint("run", "POST", "/", { payload: Schema.String })

/** The text with which a stock service of one endpoint answers. */
const ask = async (declaration, { result = "", init, more = Layer.empty } = {}) => {
  const api = apiOf([declaration])
  const handlers = HttpApiBuilder.group(api, "main", (builder) => builder.handle("run", () => Effect.succeed(result)))
  const app = HttpApiBuilder.layer(api).pipe(Layer.provide([handlers, HttpServer.layerServices]), Layer.provide(more))
  const { handler, dispose } = HttpRouter.toWebHandler(app, { disableLogger: true })
  const text = await (await handler(new Request("http://localhost/", init))).text().catch(() => "cut")
  await dispose()
  return text
}

const get = (success) => endpoint("run", "GET", "/", { success })

const errorsOf = (declaration) => {
  const found = []
  HttpApi.reflect(apiOf([declaration]), { onGroup() {}, onEndpoint: ({ errors }) => found.push(...errors.values()) })
  return found.flat()
}

it("an endpoint's errors are read from the copy that is given", () => {
  expect(
    errorsOf(copyWith(post, { error: new Set([Schema.String]) })),
    changed("api/binding.ts", "a replaced member is not read")
  ).toHaveLength(1)
})

it("a middleware's errors are read from its member `error`", () => {
  const key = HttpApiMiddleware.Service()("Some", { error: Schema.String })
  expect(
    errorsOf(post.middleware(Object.create(key, { error: { value: new Set() } }))),
    changed("api/api.v4.ts", "a middleware has its errors elsewhere")
  ).toEqual([])
})

it("every middleware of an endpoint is run, and the last is the outermost", async () => {
  const calls = []
  const keys = ["first", "last"].map((name) => HttpApiMiddleware.Service()(name))
  const noting = (key) => Layer.succeed(key, (app) => Effect.suspend(() => (calls.push(key.key), app)))
  await ask(get(Schema.String).middleware(keys[0]).middleware(keys[1]), { more: keys.map(noting) })
  expect(calls, changed("api/api.v4.ts", "middlewares run in another way")).toEqual(["last", "first"])
})

it.each(["addAll", "asHttpEffect"])("the router's member %s is called", async (name) => {
  const calls = []
  const spy = HttpRouter.use((router) =>
    Effect.sync(() => {
      const member = router[name]
      router[name] = (...args) => (calls.push(name), member(...args))
    })
  )
  await ask(post, { more: spy })
  expect(calls, changed("server/router.ts", `${name} is not called`)).toEqual([name])
})

it("a prefixed router asks its original for a further prefix", () => {
  const [router, asked] = [Effect.runSync(HttpRouter.make), []]
  const copy = router.prefixed("/a")
  router.prefixed = (prefix) => void asked.push(prefix)
  copy.prefixed("")
  expect(asked, changed("server/router.ts", "a copy's prefix can no longer be learnt")).toEqual(["/a"])
})

it("the builder escapes a path with punctuation alone", async () => {
  const paths = []
  const spy = HttpRouter.use((router) =>
    Effect.sync(() => (router.addAll = (routes) => Effect.sync(() => paths.push(...routes.map(({ path }) => path)))))
  )
  await ask(endpoint("run", "GET", "/rows/:id:cancel", { params: { id: Schema.String } }), { more: spy })
  expect(
    paths.map((path) => path.replace(/[^\w/]/g, "")),
    changed("server/sharedRouter.v4.ts", "an escaped path has other words")
  ).toEqual(["/rows/idcancel"])
})

it("the builder reads a JSON body through the request's member text", async () => {
  const read = []
  const watching = (request) => new Proxy(request, { get: (_, key) => (read.push(key), request[key]) })
  const spy = HttpRouter.middleware((app) => Effect.updateService(app, HttpServerRequest.HttpServerRequest, watching), {
    global: true
  })
  await ask(post, { init: { method: "POST", headers: { "content-type": "application/json" }, body: '""' }, more: spy })
  expect(read, changed("server/endpoint/requestBody.v4.ts", "it is read in another way")).toContain("text")
})

it("the builder's 415 is known by its text", async () => {
  expect(
    await ask(post, { init: { method: "POST", headers: { "content-type": "a/b" } } }),
    changed("server/endpoint/endpointAnswers.v4.ts", "the text differs")
  ).toMatch(/^Unsupported content-type: /)
})

it("a schema with headers has one annotation with its body and the codec of its headers", () => {
  const same = { decode: ({ body }) => body, encode: (body) => ({ body, headers: {} }) }
  const { ast } = HttpApiSchema.encodeToWithHeaders({ body: Schema.String, headers: {} }, same)(Schema.String)
  expect(
    Object.entries(ast.annotations)
      .filter(([, value]) => value?.body === Schema.String && value.headersCodec)
      .map(([key]) => key),
    changed("api/adoption/withHeaders.v4.ts", "the annotation differs")
  ).toEqual(["~httpApiWithHeaders"])
})

const reason = { request: { method: "GET", url: "/" } }

it.each([
  ["HttpServerError", () => new HttpServerError.HttpServerError({ reason })],
  ["HttpClientError", () => new HttpClientError.HttpClientError({ reason })]
])("the platform has the id %s", (name, make) => {
  expect(`~effect/http/${name}` in make(), changed("compat/platformErrors.v4.ts", "the id differs")).toBe(true)
})

it.each([
  ["HttpApiSchemaError", () => new HttpApiError.HttpApiSchemaError({ kind: "Body" })],
  ["MultipartError", () => Multipart.MultipartError.fromReason("Parse")],
  ["RouteNotFound", () => new HttpServerError.RouteNotFound(reason)]
])("the platform has the tag %s", (tag, make) => {
  expect(make()._tag, changed("compat/platformErrors.v4.ts", "the tag differs")).toBe(tag)
})

it("a client that leaves is noted under the key ClientAbort", () => {
  expect(HttpServerError.ClientAbort.key, changed("compat/cause.v4.ts", "the key differs")).toBe(
    "effect/http/HttpServerError/ClientAbort"
  )
})

it("a Redacted says what it is in two annotations", () => {
  const { representation, expected } = Schema.Redacted(Schema.String).ast.annotations
  expect([representation?.id, expected], changed("validation/shapeOf.v4.ts", "one of them differs")).toEqual([
    "effect/schema/Redacted",
    "Redacted"
  ])
})

it("the server asks the last leaf of a Cause for its response", async () => {
  const responding = (status) =>
    Cause.makeDieReason({ [HttpServerRespondable.symbol]: () => Effect.succeed(HttpServerResponse.empty({ status })) })
  const [{ status }] = await Effect.runPromise(
    HttpServerError.causeResponse(Cause.fromReasons([501, 502].map(responding)))
  )
  expect(status, changed("server/failure/failWithResponse.ts", "another leaf is asked")).toBe(502)
})

it("the server's own response to a defect is empty", async () => {
  const [{ body }] = await Effect.runPromise(HttpServerError.causeResponse(Cause.die(new Error("defect"))))
  expect(body._tag, changed("server/failure/failWithResponse.ts", "that response has a body")).toBe("Empty")
})

it("a client's request has its query in urlParams", () => {
  expect(HttpClientRequest.get("/"), changed("report/redact.ts", "it is renamed")).toHaveProperty("urlParams")
})

it.runIf(platformHas.undeclaredRespondables)("since 4.0.6, a RequestParseError for a large body is a 413", async () => {
  const tooLarge = new HttpServerError.RequestParseError({ ...reason, reason: "BodyTooLarge" })
  const { status } = await Effect.runPromise(HttpServerRespondable.toResponse(tooLarge))
  expect(status, changed("server/endpoint/release.v4.ts", "the release is taken for an early one")).toBe(413)
})

const events = HttpApiSchema.StreamSse({ data: Schema.Int, error: Schema.String })
const bytes = HttpApiSchema.StreamUint8Array()

it("the kinds of stream are told apart by their tags", () => {
  expect([events._tag, bytes._tag], changed("api/eventStreams.v4.ts", "a tag differs")).toEqual([
    "StreamSse",
    "StreamUint8Array"
  ])
})

it("the builder serves an endpoint's first stream, and passes bytes on untouched", async () => {
  const carrier = copyWith(events, { _tag: bytes._tag, contentType: "a/b" })
  const both = copyWith(get(events), { success: new Set([carrier, events]) })
  expect(
    await ask(both, { result: Stream.make(Buffer.from("as it is")) }),
    changed("api/eventStreams.v4.ts", "the carrier is not what is served")
  ).toBe("as it is")
})

it("the builder reads a stream with headers from the copy that is given", async () => {
  const declared = HttpApiSchema.WithHeaders(events, {})
  const carrier = copyWith(declared, { schema: copyWith(events, { _tag: bytes._tag, contentType: "a/b" }) })
  const result = HttpApiSchema.withHeaders({ body: Stream.make(Buffer.from("as it is")), headers: {} })
  expect(
    await ask(copyWith(get(events), { success: new Set([carrier, declared]) }), { result }),
    changed("api/eventStreams.v4.ts", "the carrier is not what is served")
  ).toBe("as it is")
})

it("streams have one id and one parser", () => {
  expect(
    [events, bytes]
      .map((each) => ["~effect/http-api/HttpApiSchema/Stream" in each, each.ast.run === bytes.ast.run])
      .flat(),
    changed("server/assumptions.v4.ts", "one of them differs")
  ).not.toContain(false)
})

it("the builder ends a failed event stream with its failure event", async () => {
  expect(
    await ask(get(events), { result: Stream.concat(Stream.make(1), Stream.fail("why")) }),
    changed("server/endpoint/eventWriter.v4.ts", "events are written in another way")
  ).toBe('data: 1\n\nevent: effect/http-api/stream/failure\ndata: [{"_tag":"Fail","error":"why"}]\n\n')
})

it.runIf(HttpApiSchema.StreamNdjson)("the builder writes nothing about the failure of a stream of lines", async () => {
  expect(
    await ask(get(HttpApiSchema.StreamNdjson({ schema: Schema.Int })), { result: Stream.die("why") }),
    changed("server/failure/brokenBody.ts", "the failure is written")
  ).toBe("cut")
})
