// Under `tagged` Effect writes an adopted error. These are the things that adoption still does for it.
import {
  apiOf,
  counted,
  endpoint,
  handlersOf,
  listen,
  modes,
  OpenApi,
  Router,
  routesOf,
  Schemas,
  security,
  start,
  version
} from "#harness"
import { Effect, Layer, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { EmailTaken, secret, using } from "../../harness/support.js"

const Expired = Schemas.foreignError("KeptExpired", 409, { message: Schema.String, since: Schemas.date })
const SignIn = Schemas.foreignError("SignIn", 401)
const Plain = Schemas.withStatus(Schema.Struct({ error: Schema.String }), 402)
const errors = {
  expired: new Expired({ message: "It ran out", since: new Date(0) }),
  signIn: new SignIn(),
  empty: Schemas.emptyGone.make()
}
const auth = security("basic", SignIn, () => Effect.void)
const source = apiOf(
  [
    endpoint("run", "GET", "/:name", {
      params: { name: Schema.String },
      errors: [Expired, Plain, Schemas.emptyGone.schema]
    })
  ],
  auth
)
const handlers = { run: ({ params }) => Effect.fail(errors[params.name]) }
const api = HttpErrors.api(source, { format: Format.tagged(), adopt: true })
const ownBody = { _tag: "KeptExpired", message: "It ran out", since: "1970-01-01T00:00:00.000Z" }

describe.each(modes)("served by %s", (mode) => {
  const serve = (options, more?) => using(start({ api, handlers, auth, mode, options, ...more }))

  it("it is logged, counted and given to the hooks under its own code, once", async () => {
    const seen = []
    const labels = { code: "KEPT_EXPIRED", status: "409", category: "client_error", route: "/:name", method: "GET" }
    const before = counted(labels)
    const server = await serve({
      onError: ({ code, cause }) => seen.push([code, cause]),
      headers: ({ code }) => ({ "x-code": code })
    })
    expect(await server.call("/expired")).toMatchObject({ body: ownBody, headers: { "x-code": "KEPT_EXPIRED" } })
    expect(await server.call("/empty")).toMatchObject({ status: 410, text: "" })
    expect(seen).toEqual([
      ["KEPT_EXPIRED", errors.expired],
      ["GONE", errors.empty]
    ])
    expect(server.logs.map(({ annotations }) => annotations.code)).toEqual(["KEPT_EXPIRED", "GONE"])
    expect(counted(labels) - before).toBe(1)
  })

  it("a language changes its message, and only then its headers", async () => {
    const server = await serve({ languages: { de: { message: () => "Abgelaufen" } } })
    const get = async (path, language) => {
      const { body, headers } = await server.call(path, { headers: { "accept-language": language } })
      return [body, headers["content-language"], headers.vary, headers["www-authenticate"]]
    }
    const unchanged = [undefined, undefined, undefined]
    expect(await get("/expired", "de")).toEqual([
      { ...ownBody, message: "Abgelaufen" },
      "de",
      "Accept-Language",
      undefined
    ])
    expect(await get("/expired", "en")).toEqual([ownBody, ...unchanged])
    expect(await get("/signIn", "de")).toEqual([{ _tag: "SignIn" }, ...unchanged])
  })

  it.each([
    ["adds a context", (error) => ApiError.wrap(error, secret), 409, ownBody],
    ["gives another error", () => new Errors.Locked(), 423, { _tag: "Locked", message: "Locked", details: [] }],
    ["gives no error", () => secret, 500, { _tag: "Unknown", message: "Internal Server Error", details: [] }]
  ])("a transform that %s runs once, and is heard", async (_, change, status, body) => {
    const codes = []
    const server = await serve({ transform: (error) => (codes.push(error.code), change(error)) })
    const response = await server.call("/expired")
    expect([response.status, response.body, codes]).toEqual([status, body, ["KEPT_EXPIRED"]])
  })

  it("the reference shows what Effect sends", async () => {
    const server = await serve({}, { reference: {} })
    const entry = async (code) => (await server.call(`/errors/${code}.json`)).body.errors[0]
    expect(await entry("SIGN_IN")).toMatchObject({
      headers: [{ name: "X-Request-Id" }],
      example: { status: 401, headers: [["content-type", "application/json"]], body: { _tag: "SignIn" } }
    })
    expect((await entry("GONE")).example).toEqual({ status: 410, headers: [], body: "" })
  })
})

it.runIf(version === 3)("its schema in the document follows the options of fromApi", () => {
  const responseOf = (each) => {
    const { paths, components } = OpenApi.fromApi(each, { additionalPropertiesStrategy: "allow" })
    return [paths["/{name}"].get.responses[402], components.schemas.KeptExpired]
  }
  expect(responseOf(api)).toEqual(responseOf(source))
})

it.runIf(version === 4)("it has a request id also from a layer that was built with another router", async () => {
  const serving = Router.serve(routesOf(api), { disableLogger: true, disableListenLog: true }).pipe(
    Layer.provide(handlersOf(api, handlers)),
    Layer.provide([auth.layer, HttpErrors.layer(api)]),
    Layer.provide(Layer.fresh(Router.layer))
  )
  expect(await (await using(listen(serving))).call("/expired")).toMatchObject({
    body: ownBody,
    headers: { "x-request-id": expect.any(String) }
  })
})

describe.runIf(version === 4)("a union that also holds one of ours", () => {
  it.each([
    ["tagged", Expired, errors.expired],
    ["errdetail", Schema.Struct({ error: Schema.String }), { error: "No" }]
  ])("gives its status to the rest, as on stock (%s)", async (name, schema, error) => {
    const union = Schemas.withStatus(Schemas.union(EmailTaken, schema), 422)
    const mixed = HttpErrors.api(apiOf([endpoint("run", "GET", "/", { errors: [union] })]), { format: Format[name]() })
    const server = await using(start({ api: mixed, handlers: { run: () => Effect.fail(error) } }))
    expect((await server.call("/")).status).toBe(422)
  })
})

it("an Error that has been given a context is not sent for fitting a declared struct", async () => {
  const Said = Schemas.withStatus(Schema.Struct({ message: Schema.String }), 404)
  const loose = HttpErrors.api(apiOf([endpoint("run", "GET", "/", { errors: [Said] })]), { format: Format.tagged() })
  const run = () => ApiError.withContext(Effect.fail(new Error(secret)), "saving")
  const { status, text } = await (await using(start({ api: loose, handlers: { run } }))).call("/")
  expect([status, text.includes(secret)]).toEqual([500, false])
})
