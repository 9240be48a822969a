import { execFile } from "node:child_process"
import { createServer } from "node:http"
import { text } from "node:stream/consumers"
import { promisify } from "node:util"
import { HttpServerResponse, Schemas } from "#harness"
import { bodies, guard } from "#harness-check"
import { Effect, Schema } from "effect"
import { Errors, Format, Wire } from "effect-errdetail"
import { expect, it } from "vitest"
import { EmailTaken } from "../../harness/support.js"
import { checked, crashIf, route, seeds } from "./checked.js"

const raw = (status, body, contentType = "application/json") =>
  Effect.succeed(
    HttpServerResponse.text(typeof body === "string" ? body : JSON.stringify(body), { status, contentType })
  )

const others = {
  name: Schemas.minLength(1),
  email: Schemas.pattern(/^\w+@\w+\.\w+$/),
  note: Schema.optional(Schema.String)
}
const faultAt = (name, value, isFaulty) =>
  route(name, `POST /${name}`, { payload: Schema.Struct({ ...others, value }) }, ({ payload }) =>
    crashIf(isFaulty(payload.value))
  )

it.each(seeds)("finds a crash at each edge, and shrinks it (seed %i)", async (seed) => {
  const { findings } = await checked(
    [
      faultAt("empty", Schema.Array(Schema.Int), (list) => list.length === 0),
      faultAt("long", Schema.String, (value) => value.length > 255),
      faultAt("large", Schema.Int, (value) => value >= 2 ** 31),
      faultAt("top", Schemas.between(3, 7000), (value) => value === 7000),
      faultAt("bottom", Schemas.between(-70, 7000), (value) => value === -70),
      faultAt("zero", Schema.Int, (value) => value === 0),
      faultAt("nul", Schema.String, (value) => value.includes("\0")),
      faultAt("script", Schema.String, (value) => /\p{Script=Han}/u.test(value)),
      faultAt("member", Schemas.literals("a", "b", "c", "d"), (value) => value === "c"),
      faultAt("nothing", Schema.NullOr(Schema.Int), (value) => value === null),
      faultAt("inner", Schema.Array(Schema.Struct({ tags: Schema.Array(Schema.String) })), (list) =>
        list.some(({ tags }) => !tags.length)
      )
    ],
    { seed }
  )
  expect(findings.every(({ check, status }) => check === "server_error" && status === 500)).toBe(true)
  const shrunk = Object.fromEntries(
    findings.map(({ endpoint, request }) => [endpoint.slice(5), JSON.parse(request.body)])
  )
  expect(Object.values(shrunk).map(({ name, note }) => [name, note])).toEqual(findings.map(() => ["a", undefined]))
  expect(Object.fromEntries(Object.entries(shrunk).map(([name, { value }]) => [name, value]))).toEqual({
    empty: [],
    long: expect.stringMatching(/^[a ]{256}$/),
    large: 2 ** 31,
    top: 7000,
    bottom: -70,
    zero: 0,
    nul: "\0",
    script: expect.stringMatching(/^\p{Script=Han}$/u),
    member: "c",
    nothing: null,
    inner: [{ tags: [] }]
  })
})

const everyInput = [
  route("path", "GET /path/:id", { params: { id: Schema.String } }, ({ params }) =>
    crashIf(!/^[\da-f-]{36}$/.test(params.id))
  ),
  route("query", "GET /query", { query: { limit: Schemas.numberFromString } }, ({ query }) => crashIf(query.limit < 0)),
  route("header", "GET /header", { headers: { "x-note": Schema.String } }, ({ headers }) =>
    crashIf(headers["x-note"] === "")
  ),
  route("json", "POST /json", { payload: Schema.String }, ({ payload }) => crashIf(payload.includes("'"))),
  route("form", "POST /form", { payload: bodies.form(Schema.Struct({ a: Schema.String })) }, ({ payload }) =>
    crashIf(payload.a.includes("\0"))
  ),
  route("text", "PUT /text", { payload: bodies.text(Schema.String) }, ({ payload }) => crashIf(payload.includes("\0"))),
  route("bytes", "PUT /bytes", { payload: bodies.bytes }, ({ payload }) => crashIf(payload.length === 0))
]

it("finds a crash through each input, and each curl line sends its request", async () => {
  const headers = { authorization: "Bearer sesame" }
  const received = []
  const server = createServer(async (request, response) => {
    received.push({ request, body: await text(request) })
    response.end()
  })
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve))
  const baseUrl = `http://127.0.0.1:${server.address().port}`
  const { found, findings, message } = await checked(everyInput, { headers, baseUrl })
  const lines = message.split("\n").filter((line) => line.includes("curl "))
  const env = { PATH: process.env.PATH, AUTHORIZATION: headers.authorization }
  await promisify(execFile)("sh", ["-ec", lines.join("\n")], { env }).finally(() => server.close())

  expect(found).toEqual(everyInput.map(({ handler: [name] }) => `${name} server_error`))
  expect(findings[1].request.url).toBe(`${baseUrl}/query?limit=-1`)
  expect(received.map(({ request: { method, url }, body }) => ({ method, url: baseUrl + url, body }))).toEqual(
    findings.map(({ request }) => ({ ...request, body: request.body ?? "" }))
  )
  expect(received.every(({ request }) => request.headers.authorization === headers.authorization)).toBe(true)
  expect(received[2].request.headers["x-note"]).toBe("")
  expect(message).toContain(`request id: ${findings[0].requestId}`)
  expect(message).toMatch(/seed: 1$/)
})

const Missing = Schemas.foreignError("Missing", 404, { id: Schema.String })
const Other = Schemas.foreignError("Other", 404)

it.each([
  [{}],
  [{ adopt: true }],
  [{ format: [Format.problem(), Format.jsonApi()] }],
  [{ format: Format.tagged() }],
  [false]
])("tells an undeclared response from a malformed one (%#)", async (binding) => {
  const format = [binding.format].flat()[0]
  const sending = (error, change = (body) => body) => {
    const { status, body, headers } = Wire.encode(error, { format: binding ? format : Format.tagged() })
    return raw(status, change(body), headers["content-type"])
  }
  const taken = new EmailTaken({ email: "a@b.c" })
  const { found } = await checked(
    [
      route("status", "GET /status", {}, () => raw(418, {})),
      route("created", "GET /created", {}, () => raw(201, '"ok"')),
      route("code", "GET /code", { errors: [Errors.Conflict] }, () => sending(taken)),
      route("tag", "GET /tag", { errors: [Missing] }, () => raw(404, new Other())),
      route("text", "GET /text", { errors: [Errors.Conflict] }, () => raw(409, "no", "text/plain")),
      route("field", "GET /field", { errors: [EmailTaken] }, () =>
        sending(taken, (body) => body.replace('"a@b.c"', "[]"))
      ),
      route("foreign", "GET /foreign", { errors: [Missing] }, () => raw(404, { _tag: "Missing", id: 1 })),
      route("success", "GET /success", { success: Schema.Struct({ n: Schema.Int }) }, () => raw(200, { n: "1" })),
      route("planned", "GET /planned", { errors: [Errors.NotImplemented] }, () => new Errors.NotImplemented())
    ],
    { binding, runs: 2 }
  )
  expect(found).toEqual([
    "status undeclared",
    "created undeclared",
    "code undeclared",
    // With `adopt` the stock body of any error is not in the format.
    binding.adopt ? "tag malformed" : "tag undeclared",
    "text malformed",
    "field malformed",
    "foreign malformed",
    "success malformed",
    "planned server_error"
  ])
})

it("allows what the user says, and still reports the endpoint's other crash", async () => {
  const planned = (name, isFaulty) =>
    route(
      name,
      `POST /${name}`,
      { payload: Schema.Int, errors: [Errors.NotImplemented] },
      ({ payload }) => crashIf(isFaulty(payload)) && new Errors.NotImplemented()
    )
  const { findings } = await checked([planned("a", () => false), planned("b", (n) => n > 1000)], {
    allow: ({ status }) => status === 501
  })
  expect(findings).toMatchObject([{ endpoint: "main.b", status: 500, request: { body: "1001" } }])
})

const saying = (message, index) =>
  route(`e${index}`, `GET /e${index}`, { errors: [Errors.NotFound] }, () => new Errors.NotFound(message))

it("finds stack traces, SQL and source paths, and no prose", async () => {
  const leaks = [
    new Error("no row").stack,
    "at async run (node:internal/process/task_queues:95:5)",
    "Failed: SELECT id FROM users",
    'select "id", "name" from "users"',
    "select id from users where email = $1",
    "insert into orders (id) values (?)",
    "UPDATE users SET name = ?",
    "delete from sessions where id = 1",
    "cannot read /srv/shop/orders.ts",
    "in src/db/orders.js",
    "C:\\shop\\orders.ts"
  ]
  const prose = [
    "Select a plan from the list",
    "Please select one from plans where available",
    "Cannot delete from archive, or insert into slot 3",
    "Update your set of keys at 12:30:45",
    "See https://example.invalid/src/guide.js or /static/guide.js",
    "Upload report.json, and use Node.js"
  ]
  const echo = route(
    "echo",
    "POST /echo",
    { payload: Schema.Struct({ sql: Schema.String }), errors: [Errors.NotFound] },
    ({ payload }) => new Errors.NotFound(`No ${payload.sql}`)
  )
  const { found } = await checked([...[...leaks, ...prose].map(saying), echo], {
    binding: { format: Format.problem() },
    runs: 3,
    values: { sql: leaks }
  })
  expect(found).toEqual(leaks.map((_, index) => `e${index} leak`))
})

it.each([
  ["a bearer token", ({ bearer }) => bearer, { headers: { Authorization: "Bearer sesame" } }],
  ["Basic", ({ basic }) => basic, { headers: new Headers({ authorization: `Basic ${btoa("ada:sesame")}` }) }],
  ["a key in a header", ({ apiKey }) => apiKey({ in: "header", key: "X-Pass" }), { headers: { "x-pass": "sesame" } }],
  [
    "a key in a cookie",
    ({ apiKey }) => apiKey({ in: "cookie", key: "sid" }),
    { headers: { cookie: "a=1; sid=sesame" } }
  ],
  ["a key in the query", ({ apiKey }) => apiKey({ in: "query", key: "pass" }), { values: { pass: ["sesame"] } }]
])("finds that %s is not asked for, and never prints it", async (_, scheme, options) => {
  const routes = [
    route("me", "GET /me", { success: Schema.Struct({ name: Schema.String }) }, () => ({ name: "sesame" })),
    route("echo", "POST /echo", { payload: Schema.Struct({ name: Schema.String }) }, () => raw(500, "no sesame"))
  ]
  const strict = await checked(routes, {
    auth: guard(scheme, Errors.Unauthenticated, (key) => key === "sesame"),
    runs: 6,
    ...options
  })
  expect(strict.found).toEqual(["echo server_error"])
  expect(strict.statuses.me).toEqual({ 200: 5, 401: 1 })
  expect(strict.message + JSON.stringify(strict.findings)).not.toContain("sesame")
  const lax = await checked(routes, { auth: guard(scheme, Errors.Unauthenticated, () => true), runs: 6, ...options })
  expect(lax.found).toEqual(["me ignored_auth", "echo server_error"])
})

it("reports a request that gets no answer and a handler that throws, and goes on", async () => {
  const wrap = () => (request) =>
    request.url.endsWith("/throws")
      ? Promise.reject(new Error("no socket"))
      : request.url.endsWith("/never")
        ? new Promise(() => {})
        : new Response('"ok"')
  const routes = [route("fine", "GET /fine"), route("never", "GET /never"), route("throws", "GET /throws")]
  const { findings, statuses } = await checked(routes, { timeout: 200, runs: 3, wrap })
  expect(findings).toMatchObject([
    { endpoint: "main.never", check: "no_response", reason: "No response came within 200 ms." },
    { endpoint: "main.throws", check: "no_response", reason: expect.stringContaining("no socket") }
  ])
  expect(statuses.fine).toEqual({ 200: 3 })
})

it.each([
  [{ skip: ["main.typo"] }, 'skip has "main.typo", but the API\'s endpoints are main.a'],
  [{ runs: 0 }, "runs must be"],
  [{ values: { id: "a" } }, "values.id must be a list"],
  [{ headers: { authorization: "sesame\nx" } }, /^(?!.*sesame).*"authorization" cannot be sent/s]
])("refuses a slip in its options (%#)", (options, message) =>
  expect(checked([route("a", "GET /a")], options)).rejects.toThrow(message)
)
