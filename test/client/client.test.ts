import { apiOf, args, endpoint, FetchHttpClient, HttpApiClient, HttpClient, Schemas, start, version } from "#harness"
import { createServer } from "node:http"
import { Duration, Effect, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it, onTestFinished } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { EmailTaken, formatNames, secret, using } from "../harness/support.js"

class OutOfStock extends ApiError.define()("OutOfStock", {
  kind: "Conflict",
  fields: { sku: Schema.String, left: Schema.Int, until: Schemas.date }
}) {}
class UserNotFound extends ApiError.define()("UserNotFound", { kind: "NotFound", message: "No such user" }) {}
class SlowDown extends ApiError.define()("SlowDown", {
  kind: "ResourceExhausted",
  fields: { remaining: Schema.Int, note: Schema.String, session: Schema.String, theme: Schema.String },
  headers: { remaining: "X-RateLimit-Remaining", note: "X-Note" },
  cookies: { session: { name: "sid", httpOnly: true, maxAge: "1 hour", sameSite: "lax" }, theme: "theme" }
}) {}
const Legacy = Schemas.foreignError("Legacy", 409, { hint: Schema.String })

const until = new Date("2030-01-02T03:04:05.000Z")
const slowDown = { remaining: 0, note: "später\r\nX-Evil: 1", session: "a b;c", theme: "dark" }
const failures = {
  email: new EmailTaken({ email: "a@b.c" }),
  stock: new OutOfStock({ sku: "12", left: 2, until }),
  user: new UserNotFound(),
  slow: new SlowDown({ ...slowDown, retryAfter: 1200 }),
  undeclared: new Errors.Locked(),
  crash: Effect.die(secret),
  legacy: new Legacy({ hint: "old" }),
  empty: Schemas.emptyNotFound.make(),
  fine: Effect.succeed("fine")
}

const apiWith = (errors, format?) =>
  HttpErrors.api(apiOf([endpoint("run", "GET", "/run/:name", { params: { name: Schema.String }, errors })]), { format })

const run = (effect) => Effect.runPromise(Effect.provide(effect, FetchHttpClient.layer))

const clients = { stock: HttpApiClient.make, ours: HttpErrors.client }

/** Gives a function from a case's name to what the call fails with. */
const connect = async (api, kind, baseUrl?, options?) => {
  baseUrl ??= (await using(start({ api, handlers: { run: ({ params }) => failures[params.name] } }))).url
  const client = await run(clients[kind](api, { baseUrl, ...options }))
  return (name) =>
    run(
      Effect.match(client.main.run(args({ params: { name } })), {
        onFailure: (error) => error,
        onSuccess: (value) => ({ value })
      })
    )
}

const stranger = async (respond) => {
  const server = createServer((_, response) => respond(response))
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve))
  onTestFinished(() => {
    server.closeAllConnections()
    server.close()
  })
  return `http://127.0.0.1:${server.address().port}`
}

describe.each(Object.keys(clients))("the %s client", (kind) => {
  it.each(formatNames.filter((name) => name !== "text"))("fails with the handler's own classes in %s", async (name) => {
    const failureOf = await connect(
      apiWith([EmailTaken, Schemas.union(OutOfStock, UserNotFound)], Format[name]()),
      kind
    )
    const [email, stock, user, crash] = await Promise.all(["email", "stock", "user", "crash"].map(failureOf))
    expect([email, stock, user, crash].map((error) => error.constructor)).toEqual([
      EmailTaken,
      OutOfStock,
      UserNotFound,
      Errors.Unknown
    ])
    expect(email).toMatchObject({
      email: "a@b.c",
      message: "That email is already registered",
      remote: { status: 409, format: name }
    })
    expect(stock).toMatchObject({ sku: "12", left: 2, until, details: [] })
    expect(await failureOf("fine")).toEqual({ value: "fine" })
  })

  const itWithCookies = it.runIf(kind === "ours" || platformHas.everyCookieInHeaders)
  itWithCookies.each(formatNames)("gets header and cookie fields back in %s", async (name) => {
    const error = await (await connect(apiWith([SlowDown], Format[name]()), kind))("slow")
    expect(error).toBeInstanceOf(SlowDown)
    // Effect 3's stock client shows a schema the body only.
    if (kind === "stock" && version === 3) return expect(error.remaining).toBeUndefined()
    expect(error).toMatchObject(kind === "stock" ? { remaining: 0, note: slowDown.note } : slowDown)
    expect(Duration.toMillis(error.retryAfter)).toBe(2000)
  })

  it("tells our errors from others that share their status", async () => {
    const failureOf = await connect(apiWith([Legacy, EmailTaken, Schemas.emptyNotFound.schema, UserNotFound]), kind)
    const errors = await Promise.all(["legacy", "email", "empty", "user"].map(failureOf))
    expect(errors.map((error) => [error._tag, ApiError.isApiError(error)])).toEqual([
      ["Legacy", false],
      ["EmailTaken", true],
      ["NotFound", false],
      ["UserNotFound", true]
    ])
  })

  it("never takes a proxy's 404 for a defined error", async () => {
    const url = await stranger((response) =>
      response.writeHead(404, { "content-type": "text/html" }).end("<h1>Not Found</h1>")
    )
    for (const name of formatNames)
      expect((await (await connect(apiWith([UserNotFound], Format[name]()), kind, url))("x")).constructor).toBe(
        Errors.NotFound
      )
  })
})

describe("HttpErrors.client", () => {
  const api = apiWith([EmailTaken, Legacy])

  it("makes one of our errors of an undeclared status", async () => {
    expect(await (await connect(api, "ours"))("undeclared")).toMatchObject({
      _tag: "Locked",
      remote: { requestId: expect.any(String) }
    })
  })

  it.each([
    [502, "BadGateway"],
    [409, "Conflict"],
    [418, "BadRequest"],
    [202, "Unknown"]
  ])("makes one of our errors of an HTML %i", async (status, tag) => {
    const url = await stranger((response) => response.writeHead(status).end("<html><title>Oh no</title></html>"))
    expect(await (await connect(api, "ours", url))("x")).toMatchObject({
      _tag: tag,
      message: "Oh no",
      remote: { status, format: "html" }
    })
  })

  it("keeps the code of a body that never ends, or that breaks off", async () => {
    const start = '{"error":{"status":423,"title":"locked","code":"LOCKED","details":[{"reason":"'
    const endless = await stranger((response) => response.writeHead(423).write(start + "x".repeat(5000)))
    expect((await (await connect(api, "ours", endless, { limits: { maxReadBytes: 1000 } }))("x")).remote.code).toBe(
      "LOCKED"
    )
    const broken = await stranger((response) =>
      response.writeHead(423).write(start, () => setTimeout(() => response.destroy(), 50))
    )
    expect((await (await connect(api, "ours", broken))("x")).remote.code).toBe("LOCKED")
  })

  it("works beside filterStatusOk", async () => {
    expect(
      await (
        await connect(api, "ours", undefined, { transformClient: HttpClient.filterStatusOk })
      )("email")
    ).toBeInstanceOf(EmailTaken)
  })

  it("gives errors that answer our own caller only when forwarded, and never with the upstream's headers", async () => {
    const both = apiWith([SlowDown, Legacy])
    const failureOf = await connect(both, "ours")
    const [slow, legacy] = [await failureOf("slow"), await failureOf("legacy")]
    const relayed = {
      slow,
      legacy,
      forwarded: ApiError.forward(slow),
      joined: ApiError.combine(new Errors.ResourceExhausted(), slow)
    }
    const gateway = await using(start({ api: both, handlers: { run: ({ params }) => relayed[params.name] } }))
    for (const name of ["slow", "legacy", "joined"]) expect((await gateway.call(`/run/${name}`)).status).toBe(502)
    const { status, headers, cookies } = await gateway.call("/run/forwarded")
    expect([status, cookies, headers["x-ratelimit-remaining"], headers["retry-after"]]).toEqual([
      429,
      [],
      undefined,
      "2"
    ])
    expect(headers["x-request-id"]).not.toBe(slow.remote.requestId)
  })
})

it("header and cookie fields are sent as text, whatever they hold", async () => {
  const server = await using(start({ api: apiWith([SlowDown]), handlers: { run: () => failures.slow } }))
  const { headers, cookies, body } = await server.call("/run/slow")
  expect(headers).toMatchObject({
    "x-ratelimit-remaining": "0",
    "x-note": "UTF-8''sp%C3%A4ter%0D%0AX-Evil%3A%201",
    "retry-after": "2"
  })
  expect(cookies).toEqual(["sid=a%20b%3Bc; Max-Age=3600; Path=/; HttpOnly; SameSite=Lax", "theme=dark; Path=/"])
  expect(body.error.data).toBeUndefined()
})

it("a plain HttpClient gets the same errors", async () => {
  const { url } = await using(start({ api: apiWith([]), handlers: { run: ({ params }) => failures[params.name] } }))
  const client = await run(Effect.map(HttpClient.HttpClient, HttpErrors.failOnError({ errors: [EmailTaken] })))
  expect(await run(Effect.flip(client.get(`${url}/run/email`)))).toMatchObject({ _tag: "EmailTaken", email: "a@b.c" })
  expect((await run(client.get(`${url}/run/fine`))).status).toBe(200)
  expect(await run(Effect.flatMap(HttpClient.get(`${url}/run/user`), HttpErrors.fromResponse))).toMatchObject({
    _tag: "NotFound",
    remote: { code: "USER_NOT_FOUND" }
  })
})

describe("errors that a format cannot tell apart", () => {
  const define = (tag, options) => class extends ApiError.define()(tag, { kind: "Conflict", ...options }) {}
  const withId = { fields: { id: Schema.String } }

  it.each([
    ["errdetail", { code: "SAME" }, { code: "SAME" }],
    ["text", {}, {}],
    ["craftgo", withId, withId],
    ["craftgo", withId, { fields: { id: Schema.String, more: Schema.optional(Schema.String) } }]
  ])("are refused by name in %s", (name, a, b) => {
    expect(() => apiWith([define("First", a), define("Second", b)], Format[name]())).toThrow(
      new RegExp(`First and Second of GET /run/:name .*"${name}"`)
    )
  })

  it.each([
    [Format.craftgo({ envelope: true }), withId, withId],
    [Format.craftgo(), withId, { fields: { id: Schema.Int } }],
    [Format.craftgo(), { fields: { type: Schema.Literal("a") } }, { fields: { type: Schema.Literal("b") } }],
    [[Format.problem(), Format.text()], {}, {}]
  ])("are not those that differ (%#)", (format, a, b) => {
    expect(() => apiWith([define("First", a), define("Second", b)], format)).not.toThrow()
  })
})
