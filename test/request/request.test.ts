import { gzipSync } from "node:zlib"
import { apiOf, endpoint, modes, Schemas, security, start, webHandler } from "#harness"
import { Effect, Redacted, Schema } from "effect"
import { Errors, HttpErrors } from "effect-errdetail"
import fc from "fast-check"
import { describe, expect, it, onTestFinished } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { call, secret, using } from "../harness/support.js"

const Tree = Schemas.named(Schema.Struct({ children: Schema.Array(Schema.suspend(() => Tree)) }), "Tree")

const endpoints = [
  endpoint("all", "POST", "/all/:id", {
    params: { id: Schemas.numberFromString },
    query: { sort: Schemas.literals("asc", "desc"), tags: Schema.optional(Schema.Array(Schemas.minLength(2))) },
    headers: { "x-tenant": Schema.String },
    payload: Schema.Struct({ name: Schema.String })
  }),
  endpoint("name", "POST", "/name", { payload: Schema.Struct({ name: Schema.String }) }),
  endpoint("list", "POST", "/list", { payload: Schema.Array(Schema.Struct({ n: Schema.Int })) }),
  endpoint("tree", "POST", "/tree", { payload: Tree }),
  endpoint("upload", "POST", "/upload", { payload: Schemas.upload({ maxFileSize: 1000 }) })
]
const api = HttpErrors.api(apiOf(endpoints))
const handlers = Object.fromEntries(
  ["all", "name", "list", "tree", "upload"].map((name) => [name, ({ payload }) => Effect.succeed(payload.name ?? "ok")])
)

const post = (body, type = "application/json") => ({
  method: "POST",
  headers: { "content-type": type },
  body,
  duplex: "half"
})
const reasonOf = ({ body }) => body.error.details[0].reason
const chunked = (count, size) => ReadableStream.from(Array.from({ length: count }, () => new Uint8Array(size).fill(32)))

describe.each([...modes, "web"])("a bad request, served by %s", (mode) => {
  const serve = async (settings = {}) => {
    if (mode !== "web") return using(start({ api, handlers, mode, ...settings }))
    const { handler, dispose } = webHandler({ api, handlers, ...settings })
    onTestFinished(dispose)
    return { call: (path, init?) => call(`http://localhost${path}`, init, handler) }
  }

  it("gets path, query, headers and body in one answer", async () => {
    const { body, text } = await (
      await serve()
    ).call(`/all/${secret}?sort=${secret}&tags=x`, { json: { name: [secret] } })
    expect(body.error.details).toEqual([
      { domain: "request.path", code: "invalid_format", field: "id", reason: "Must be a number" },
      { domain: "request.query", code: "invalid_value", field: "sort", reason: 'Must be one of "asc", "desc"' },
      { domain: "request.query", code: "out_of_range", field: "tags[0]", reason: "Must be at least 2 characters long" },
      { domain: "request.headers", code: "required", field: "x-tenant", reason: "A value is required" },
      { domain: "request.body", code: "invalid_type", field: "name", reason: "Must be a string" }
    ])
    expect(text).not.toContain(secret)
  })

  it.each([
    ["/all/1?sort=asc", ["request.body", "request.headers"]],
    ["/all/x?sort=asc", ["request.body", "request.path", "request.headers"]]
  ])("gets the other parts beside unreadable JSON at %s", async (path, domains) => {
    const { error } = (await (await serve()).call(path, post("{"))).body
    expect([error.code, error.details.map(({ domain }) => domain)]).toEqual(["INVALID_JSON", domains])
  })

  it("gets its values back only if the service opts in", async () => {
    const { body } = await (await serve({ options: { echoValues: true } })).call("/name", { json: { name: 7 } })
    expect(body.error.details[0].meta).toEqual({ received: 7 })
  })

  it("is told why its body cannot be read", async () => {
    const server = await serve()
    expect(reasonOf(await server.call("/name", post("")))).toBe("The body is empty")
    expect(reasonOf(await server.call("/name", post('{"name":')))).toMatch(/ends too early/)
    expect(reasonOf(await server.call("/name", post('{"name":"a",}')))).toMatch(/character 13/)
    for (const text of ['\uFEFF{"name":"a"}', '{"name":"a"}']) {
      expect(reasonOf(await server.call("/name", post(Buffer.from(text, "utf16le"))))).toMatch(/UTF-16/)
    }
  })

  it("may have a byte-order mark, and a content type in any spelling", async () => {
    const response = await (await serve()).call("/name", post('\uFEFF{"name":"é"}', "Application/JSON; charset=UTF-8"))
    expect([response.status, response.body]).toEqual([200, "é"])
  })

  it.each(["text/plain", "application/xml", "application/x-www-form-urlencoded"])("gets a 415 for %s", async (type) => {
    const response = await (await serve()).call("/name", post('{"name":"a"}', type))
    expect([response.status, reasonOf(response)]).toEqual([415, "Must be application/json"])
  })

  it("gets a 415 that names Content-Encoding for a compressed body, unless middleware has unpacked it", async () => {
    const server = await serve()
    const send = (body) =>
      server.call("/name", {
        method: "POST",
        body,
        headers: { "content-type": "application/json", "content-encoding": "gzip" }
      })
    expect((await send(gzipSync('{"name":"a"}'))).body.error).toMatchObject({
      status: 415,
      details: [{ field: "content-encoding" }]
    })
    expect((await send('{"name":7}')).body.error).toMatchObject({ status: 400, details: [{ field: "name" }] })
    expect((await send('{"name":"a"}')).body).toBe("a")
  })

  it("is not kept waiting for a body that the platform would not have read", async () => {
    const body = new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from("{")) })
    const { error } = (await (await serve()).call("/all/x?sort=asc", post(body))).body
    expect(error.details.map(({ domain }) => domain)).toEqual(["request.path", "request.headers"])
  })

  it("gets a 413 over the body limit, with or without a length", async ({ skip }) => {
    skip(mode === "web" && !platformHas.bodyLimitForWebRequests)
    const server = await serve({ maxBodySize: 1000 })
    for (const body of [" ".repeat(100_000), chunked(100, 1000)]) {
      expect((await server.call("/name", post(body))).body.error.code).toBe("PAYLOAD_TOO_LARGE")
    }
    const small = ReadableStream.from(['{"name":', '"é"}'].map((text) => Buffer.from(text)))
    expect((await server.call("/name", post(small))).body).toBe("é")
  })

  it("gets 100 details, and is told that there may be more", async () => {
    const { details } = (await (await serve()).call("/list", { json: Array(1000).fill({ n: "x" }) })).body.error
    expect(details).toHaveLength(101)
    expect(details.slice(99)).toMatchObject([
      { field: "[99].n" },
      { code: "details_omitted", reason: expect.stringContaining("there may be more") }
    ])
  })

  it("gets only the first issue of a large body", async () => {
    const { details } = (await (await serve()).call("/list", { json: [{ n: 1 }, ...Array(100_000).fill({ n: "x" })] }))
      .body.error
    expect(details).toMatchObject([{ field: "[1].n", code: "invalid_type" }])
  })

  it("gets a 400 for deep nesting, and not for brackets in a string", async () => {
    const server = await serve()
    const nested = (depth) => '{"children":['.repeat(depth) + "]}".repeat(depth)
    const response = await server.call("/tree", post(nested(50_000)))
    expect([response.status, reasonOf(response)]).toEqual([400, "The body is nested more than 256 levels deep"])
    expect((await server.call("/tree", post(nested(128)))).status).toBe(200)
    expect((await server.call("/name", { json: { name: '\\"' + "[".repeat(1000) } })).status).toBe(200)
  })
})

describe.each(modes)("an upload, served by %s", (mode) => {
  const form = (name, size) => {
    const body = new FormData()
    body.set(name, new Blob([new Uint8Array(size)]), "a.bin")
    return { method: "POST", body }
  }

  it("is taken, or refused with its cause", async () => {
    const server = await using(start({ api, handlers, mode }))
    expect((await server.call("/upload", form("file", 10))).status).toBe(200)
    const large = await server.call("/upload", form("file", 100_000))
    expect([large.status, reasonOf(large)]).toEqual([413, "A file is larger than the server takes"])
    expect((await server.call("/upload", form("other", 10))).body.error.details).toMatchObject([
      { field: "file", code: "required" }
    ])
    expect((await server.call("/upload", post("junk", "multipart/form-data"))).body.error.status).toBe(400)
    const cutOff = '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nabc'
    for (const body of ["", "junk", cutOff]) {
      expect((await server.call("/upload", post(body, "multipart/form-data; boundary=b"))).body.error.status).toBe(400)
    }
    for (const size of [2000, 200_000]) expect((await server.call("/upload", form("file", size))).status).toBe(413)
    expect((await server.call("/upload", { json: {} })).status).toBe(415)
  })
})

describe.each(modes)("security middleware, served by %s", (mode) => {
  const serve = (scheme, check, options?) => {
    const auth = security(scheme, Errors.Unauthenticated, check)
    return using(start({ api: HttpErrors.api(apiOf(endpoints, auth)), handlers, auth, mode, options }))
  }

  it("keeps its status, and comes before any verdict on the request", async () => {
    const errors = {
      "": new Errors.Unauthenticated(),
      old: new Errors.ExpiredToken(),
      guest: new Errors.PermissionDenied()
    }
    const server = await serve("bearer", (token) => errors[Redacted.value(token)] ?? Effect.void)
    const as = (token) =>
      server.call("/name", { method: "POST", body: "x", headers: token && { authorization: `Bearer ${token}` } })
    expect(await as(undefined)).toMatchObject({ status: 401, headers: { "www-authenticate": "Bearer" } })
    expect(await as("old")).toMatchObject({
      status: 401,
      headers: { "www-authenticate": 'Bearer error="invalid_token"' }
    })
    expect((await as("guest")).status).toBe(403)
    expect((await as("admin")).status).toBe(415)
    expect(server.logs[0].annotations.route).toBe("/name")
  })

  it("with two schemes, an outage of the first is answered and logged if it is a defect", async () => {
    class Outage extends Error {}
    const bearer = (token) =>
      Redacted.value(token) === "down" ? Effect.die(new Outage("no store")) : new Errors.Unauthenticated()
    const auth = security(["bearer", "basic"], Errors.Unauthenticated, [bearer, () => new Errors.Unauthenticated()])
    const options = { map: (error) => (error instanceof Outage ? new Errors.Unavailable() : undefined) }
    const server = await using(start({ api: HttpErrors.api(apiOf(endpoints, auth)), handlers, auth, mode, options }))
    const as = (token) => server.call("/name", { json: {}, headers: { authorization: `Bearer ${token}` } })
    expect((await as("down")).status).toBe(503)
    expect(server.logs).toMatchObject([{ level: "Error", message: expect.stringContaining("no store") }])
    expect((await as("other")).headers["www-authenticate"]).toBe('Bearer, Basic realm="api"')
  })

  it.each([
    [undefined, 'Basic realm="api"'],
    [{ challenge: 'Basic realm="staff"' }, 'Basic realm="staff"']
  ])("is named in the challenge", async (options, challenge) => {
    const server = await serve("basic", () => new Errors.Unauthenticated(), options)
    expect((await server.call("/name", { json: {} })).headers["www-authenticate"]).toBe(challenge)
  })
})

it("refuses exactly the bodies that nest deeper than the limit, whatever their strings hold", async () => {
  const maxRequestDepth = 3
  const server = await using(
    start({
      api: HttpErrors.api(apiOf([endpoint("any", "POST", "/any", { payload: Schema.Unknown })])),
      handlers: { any: () => Effect.succeed("ok") },
      options: { limits: { maxRequestDepth } }
    })
  )
  const text = fc.constantFrom("", "},{", "],[", "},", "[[[[", "]]]]", '"', "\\")
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 5, depthSize: "xlarge" },
      text,
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(text, tie("value"), { maxKeys: 3 })
    )
  }))
  const depthOf = (json) => (typeof json === "string" ? 0 : 1 + Math.max(0, ...Object.values(json).map(depthOf)))
  const samples = fc.sample(value, { seed: 1, numRuns: 200 })
  expect(samples.map(depthOf)).toEqual(expect.arrayContaining([maxRequestDepth, maxRequestDepth + 1]))
  for (const json of samples) {
    const { status } = await server.call("/any", post(JSON.stringify(json)))
    expect([json, status]).toEqual([json, depthOf(json) > maxRequestDepth ? 400 : 200])
  }
})
