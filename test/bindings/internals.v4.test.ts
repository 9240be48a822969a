// What the binding takes for granted of Effect 4's internals. docs/architecture.md has the same list. When one of these
// fails, Effect has changed, and the message names the file that depends on it.
import { Effect, Layer, Schema, SchemaAST } from "effect"
import { HttpClientError, HttpRouter, HttpServer, HttpServerError, HttpServerResponse } from "effect/http"
import { HttpApiBuilder, HttpApiMiddleware, HttpApiSchema } from "effect/http-api"
import { Rpc } from "effect/rpc"
import { expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { using } from "../harness/support.js"
import { apiOf, endpoint, startRouter } from "../harness/v4/harness.js"

const changed = (file, what) => `Effect has changed: ${what}. src/${file} depends on that.`

const api = apiOf([endpoint("run", "POST", "/", { payload: Schema.String })])
const handlers = HttpApiBuilder.group(api, "main", (builder) => builder.handle("run", () => Effect.succeed("")))

const ask = async (init, more = Layer.empty) => {
  const app = HttpApiBuilder.layer(api).pipe(Layer.provide([handlers, more, HttpServer.layerServices]))
  const { handler, dispose } = HttpRouter.toWebHandler(app, { disableLogger: true })
  const text = await (await handler(new Request("http://localhost/", init))).text()
  await dispose()
  return text
}

it("declarations keep their parts in plain members", () => {
  const why = changed("features/api/binding.ts", "a declaration can no longer be copied with members replaced")
  expect(Object.keys(api), why).toEqual(expect.arrayContaining(["groups", "annotations"]))
  expect(Object.keys(api.groups.main), why).toContain("endpoints")
  expect(Object.keys(api.groups.main.endpoints.run), why).toEqual(
    expect.arrayContaining(["error", "middlewares", "annotations"])
  )
  const middleware = HttpApiMiddleware.Service()("Some", { error: Schema.String })
  expect([...middleware.error], changed("bindings/v4/api.ts", "a middleware has its errors elsewhere")).toEqual([
    Schema.String
  ])
})

it("the router is asked for its routes and its app through its members", async () => {
  const calls = []
  const spy = HttpRouter.use((router) =>
    Effect.sync(() => {
      for (const name of ["addAll", "asHttpEffect"]) {
        const member = router[name]
        router[name] = (...args) => (calls.push(name), member(...args))
      }
    })
  )
  await ask({}, spy)
  expect(calls, changed("bindings/router.ts", "the router's members are not called")).toEqual([
    "addAll",
    "asHttpEffect"
  ])
})

it("the platform's 415 is known by its text", async () => {
  expect(
    await ask({ method: "POST", headers: { "content-type": "a/b" } }),
    changed("bindings/v4/emptyRefusals.ts", "the text differs")
  ).toMatch(/^Unsupported content-type: /)
})

it("a SchemaError makes its message from its issue each time that it is read", () => {
  const failureOf = (reportInput) => Schema.decodeUnknownResult(Schema.String, { reportInput })(12345).failure
  const failure = Object.assign(failureOf(true), { issue: failureOf(false).issue })
  expect(failure.message, changed("bindings/v4/issueInputs.ts", "its issue can no longer be replaced")).not.toContain(
    "12345"
  )
})

it("a schema with headers has their codec in an annotation", () => {
  const same = { decode: ({ body }) => body, encode: (body) => ({ body, headers: {} }) }
  const schema = HttpApiSchema.encodeToWithHeaders({ body: Schema.String, headers: {} }, same)(Schema.String)
  expect(
    Schema.isSchema(SchemaAST.resolveAt("~httpApiWithHeaders")(schema.ast)?.headersCodec),
    changed("bindings/v4/api.ts", "the annotation ~httpApiWithHeaders differs")
  ).toBe(true)
})

it("the ids that stand in for imports are the platform's", () => {
  const why = changed("adapters/v4", "an id that cause.ts or platformErrors.ts repeats differs")
  const reason = { request: { method: "GET", url: "/" } }
  expect(HttpServerError.ClientAbort.key, why).toBe("effect/http/HttpServerError/ClientAbort")
  expect("~effect/http/HttpServerError" in new HttpServerError.HttpServerError({ reason }), why).toBe(true)
  expect("~effect/http/HttpClientError" in new HttpClientError.HttpClientError({ reason }), why).toBe(true)
})

it("an RPC has one schema for its Exit", () => {
  const rpc = Rpc.make("run")
  expect(Rpc.exitSchema(rpc), changed("bindings/v4/rpcGroup.ts", "that schema is made anew")).toBe(Rpc.exitSchema(rpc))
})

it("an event stream is a declaration with a tag, which the server passes on untouched if it names bytes", () => {
  const why = changed("bindings/v4/eventStreams.ts", "streams are told apart in another way")
  expect([HttpApiSchema.StreamSse({ data: Schema.Int })._tag, HttpApiSchema.StreamUint8Array()._tag], why).toEqual([
    "StreamSse",
    "StreamUint8Array"
  ])
})

it.runIf(platformHas.undeclaredRespondables)(
  "a Node request has the field that its server gained in 4.0.6",
  async () => {
    const report = (request) => HttpServerResponse.json("destroyOnOverflow" in request)
    const { body } = await (await using(startRouter([["GET", "/", report]]))).call("/")
    expect(body, changed("adapters/v4/request.ts", "destroyOnOverflow is gone")).toBe(true)
  }
)
