import { Duration } from "effect"
import { Errors, Wire } from "effect-errdetail"
import { fieldErrors, parseError, readError } from "effect-errdetail/plain"
import { describe, expect, it } from "vitest"
import { EmailTaken, formats } from "../harness/support.js"

const decode = (status, body, headers = {}, options?) =>
  Wire.decode(
    { status, headers, body: typeof body === "string" || body instanceof Uint8Array ? body : JSON.stringify(body) },
    options
  )
const rpc = (name) => `type.googleapis.com/google.rpc.${name}`

describe("other stacks", () => {
  it.each([
    [
      "ASP.NET",
      400,
      {
        type: null,
        title: "One or more validation errors occurred.",
        status: 400,
        detail: null,
        errors: { "$.items[0].sku": ["Too short", "Not known"], Name: ["Needed"], Other: null }
      },
      "BadRequest",
      "One or more validation errors occurred.",
      { "items[0].sku": ["Too short", "Not known"], Name: ["Needed"] }
    ],
    [
      "Spring",
      400,
      {
        timestamp: "2026-01-01T00:00:00Z",
        status: 400,
        error: "Bad Request",
        message: "Validation failed",
        path: "/users",
        errors: [{ field: "age", code: "Min", defaultMessage: "must be 18 or more", rejectedValue: 3 }]
      },
      "BadRequest",
      "Validation failed",
      { age: ["must be 18 or more"] }
    ],
    [
      "Stripe",
      402,
      {
        error: { type: "card_error", code: "incorrect_number", message: "The number is wrong", param: "card[number]" }
      },
      "PaymentRequired",
      "The number is wrong",
      { "card.number": ["The number is wrong"] }
    ],
    [
      "GitHub",
      422,
      { message: "Validation Failed", errors: [{ resource: "Issue", field: "title", code: "missing_field" }] },
      "UnprocessableEntity",
      "Validation Failed",
      { title: ["missing_field"] }
    ],
    [
      "FastAPI",
      422,
      { detail: [{ loc: ["body", "items", 0, "sku"], msg: "Field required", type: "missing" }] },
      "UnprocessableEntity",
      "Unprocessable Entity",
      { "items[0].sku": ["Field required"] }
    ],
    ["FastAPI, without fields", 404, { detail: "No such item" }, "NotFound", "No such item", {}],
    [
      "Fastify",
      400,
      {
        statusCode: 400,
        code: "FST_ERR_VALIDATION",
        error: "Bad Request",
        message: "body/age must be >= 0, body must have required property 'name'"
      },
      "BadRequest",
      "body/age must be >= 0, body must have required property 'name'",
      { age: ["must be >= 0"], name: ["must have required property 'name'"] }
    ],
    [
      "Boom",
      400,
      {
        statusCode: 400,
        error: "Bad Request",
        message: "Not a number",
        validation: { source: "payload", keys: ["items.0.count"] }
      },
      "BadRequest",
      "Not a number",
      { "items[0].count": ["Not a number"] }
    ],
    [
      "Connect",
      400,
      {
        code: "failed_precondition",
        message: "Not open",
        details: [
          {
            type: "google.rpc.BadRequest",
            value: "",
            debug: { fieldViolations: [{ field: "day", description: "Closed" }] }
          }
        ]
      },
      "FailedPrecondition",
      "Not open",
      { day: ["Closed"] }
    ],
    [
      "Google, in an array and without ErrorInfo",
      409,
      [{ error: { code: 409, message: "Lost a race", status: "ABORTED" } }],
      "Aborted",
      "Lost a race",
      {}
    ],
    [
      "JSON:API",
      422,
      { errors: [{ status: "422", source: { pointer: "/data/attributes/a~1b" }, detail: "Too long" }] },
      "UnprocessableEntity",
      "Too long",
      { 'data.attributes["a/b"]': ["Too long"] }
    ],
    [
      "OAuth",
      400,
      { error: "invalid_grant", error_description: "The code is used up" },
      "BadRequest",
      "The code is used up",
      {}
    ],
    [
      "a proxy",
      502,
      "<html><head><title>502 Bad &amp; Gateway</title></head><body>x</body></html>",
      "BadGateway",
      "502 Bad & Gateway",
      {}
    ],
    ["plain text", 503, "no healthy\n upstream\n", "Unavailable", "no healthy upstream", {}],
    ["an empty body", 404, "", "NotFound", "Not Found", {}],
    ["binary data", 500, new Uint8Array([31, 139, 8, 0, 1]), "Internal", "Internal Server Error", {}],
    [
      "a cut-off body",
      400,
      '{"error":{"status":400,"code":"REQUIRED","details":[{"field":"a","reason":"Needed"},{"field":"b","rea',
      "Required",
      "Bad Request",
      { a: ["Needed"], b: ["Bad Request"] }
    ],
    [
      "wrongly typed members",
      404,
      { title: "Gone away", detail: 7, code: [], errors: [null, 1, { field: {}, detail: false }] },
      "NotFound",
      "Gone away",
      {}
    ],
    [
      "errdetail's example service",
      504,
      { error: { status: 504, title: "cancelled", code: "CANCELLED" } },
      "Cancelled",
      "Client Closed Request",
      {}
    ]
  ])("%s", (_, status, body, tag, message, fields) => {
    const error = decode(status, body)
    expect([error._tag, error.status, error.message, fieldErrors(error)]).toEqual([tag, status, message, fields])
  })

  it("GitHub's errors as one string", () => {
    expect(decode(422, { message: "Validation Failed", errors: "No commits between the branches" }).details).toEqual([
      { reason: "No commits between the branches" }
    ])
  })
})

describe("the same body, sent badly", () => {
  const text = JSON.stringify({
    title: "Zu spät",
    errors: [{ field: "größe", pointer: "#/größe", detail: "Ungültig" }]
  })
  const utf16 = (value) => Buffer.from(value, "utf16le")
  it.each([
    ["a byte-order mark", Buffer.from(`\uFEFF${text}`), {}],
    ["a byte-order mark in a string", `\uFEFF${text}`, {}],
    ["UTF-16LE", utf16(`\uFEFF${text}`), {}],
    ["UTF-16BE", utf16(`\uFEFF${text}`).swap16(), {}],
    ["UTF-16 with no mark", utf16(text), {}],
    ["Latin-1", Buffer.from(text, "latin1"), { "Content-Type": 'application/json; Charset="ISO-8859-1"' }],
    ["a wrong charset", Buffer.from(text), { "CONTENT-TYPE": "application/json; charset=utf-16" }],
    [
      "a stray byte",
      Buffer.concat([Buffer.from(text.replace(/}$/, ',"x":"')), Buffer.from([0xff]), Buffer.from('"}')]),
      {}
    ],
    ["NaN and a trailing comma", text.replace(/}$/, ',"input":[NaN,-Infinity],}'), {}],
    ["a wrong content type", text, { "content-type": "text/html" }]
  ])("%s", (_, body, headers) => {
    expect(decode(400, body, headers)).toMatchObject({
      message: "Zu spät",
      details: [{ field: "größe", reason: "Ungültig" }]
    })
  })
})

it.each([
  [{ "Retry-After": "120" }, "", 120_000],
  [new Headers({ "retry-after": "Wed, 21 Oct 2015 07:28:30 GMT", date: "Wed, 21 Oct 2015 07:28:00 GMT" }), "", 30_000],
  [{ "retry-after": "Wed, 21 Oct 2015 07:28:30 GMT" }, "", 0],
  [{}, { error: { status: "UNAVAILABLE", details: [{ "@type": rpc("RetryInfo"), retryDelay: "1.5s" }] } }, 1500],
  [{ "retry-after": "-5" }, "", undefined],
  [{ "retry-after": "soon 1" }, "", undefined]
])("retryAfter from %j %j", (headers, body, millis) => {
  const { retryAfter } = decode(503, body, headers)
  expect(retryAfter && Duration.toMillis(retryAfter)).toBe(millis)
})

it("the HTTP status outranks the body's, and a bare 409 is never a defined error", () => {
  const { body } = Wire.encode(new EmailTaken({ email: "a@b.c" }))
  expect(decode(502, body, {}, { errors: [EmailTaken] })).toBeInstanceOf(Errors.BadGateway)
  for (const format of formats)
    expect(decode(409, "Conflict", {}, { errors: [EmailTaken], format })).toBeInstanceOf(Errors.Conflict)
})

it("a known code whose fields do not decode gives the ready class", () => {
  const error = decode(
    409,
    { error: { status: 409, code: "EMAIL_TAKEN", data: { email: 7 } } },
    { "X-Request-Id": "r-1" },
    { errors: [EmailTaken] }
  )
  expect([error._tag, error.remote]).toMatchObject([
    "Conflict",
    { status: 409, code: "EMAIL_TAKEN", format: "errdetail", requestId: "r-1" }
  ])
})

it("a __proto__ key stays data", () => {
  const { details } = decode(409, '{"error":{"code":"X","message":"m","details":{"__proto__":{"polluted":true}}}}')
  expect(JSON.stringify(details)).toBe('[{"meta":{"__proto__":{"polluted":true}}}]')
  const messages = fieldErrors(decode(400, '{"title":"t","errors":{"__proto__":["a"],"constructor":["b"]}}'))
  expect([JSON.stringify(messages), Object.getPrototypeOf(messages), {}.polluted]).toEqual([
    '{"__proto__":["a"],"constructor":["b"]}',
    Object.prototype,
    undefined
  ])
})

describe("/plain", () => {
  it("gives data that survives cloning", async () => {
    const encoded = Wire.encode(
      new EmailTaken({ email: "a@b.c", retryAfter: 1000, details: [{ field: "email", code: "taken" }] }),
      { requestId: "r-1" }
    )
    expect(structuredClone(await readError(new Response(encoded.body, encoded)))).toEqual({
      status: 409,
      code: "EMAIL_TAKEN",
      title: "already exists",
      details: [{ field: "email", code: "taken" }],
      data: { email: "a@b.c" },
      retryAfterMillis: 1000,
      requestId: "r-1",
      format: "errdetail"
    })
  })

  it.each(formats)("reads $name", (format) => {
    expect(parseError(Wire.encode(new Errors.Locked(), { format }))).toMatchObject({
      code: format.name === "text" ? undefined : format.name === "tagged" ? "Locked" : "LOCKED",
      format: format.name
    })
  })

  it.each([
    ["breaks off", (controller) => controller.error(new Error("reset"))],
    ["never ends", (controller) => controller.enqueue(new Uint8Array(100_000).fill(32))]
  ])("keeps what arrived of a body that %s", async (_, pull) => {
    const start = (controller) => controller.enqueue(Buffer.from('{"code":"LOCKED","message":"In use",'))
    const response = new Response(new ReadableStream({ start, pull }, { highWaterMark: 0 }), { status: 423 })
    expect(await readError(response)).toMatchObject({ code: "LOCKED", message: "In use" })
  })
})
