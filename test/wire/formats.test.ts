import { existsSync, readFileSync } from "node:fs"
import addFormats from "ajv-formats"
import Ajv from "ajv/dist/2020.js"
import { Schema } from "effect"
import { ApiError, Errors, Format, Wire } from "effect-errdetail"
import { arbitraryError } from "effect-errdetail/testing"
import fc from "fast-check"
import { describe, expect, it } from "vitest"
import { EmailTaken, formats } from "../harness/support.js"

const details = [
  { domain: "request.body", code: "taken", field: "user.email", reason: "Is in use" },
  { code: "hint", description: "Try signing in", meta: { attempts: 2 } }
]
const message = "That email is already registered"
const taken = new EmailTaken({ email: "a@b.c", details, retryAfter: 1500 })
const bodyOf = (error, format) => JSON.parse(Wire.encode(error, { format, requestId: "r-1" }).body)

const map = { "user.email": "Is in use", attempts: 2, code: "hint", description: "Try signing in", email: "a@b.c" }
const entry = { status: "409", code: "EMAIL_TAKEN", title: "already exists" }
const rpc = (name) => `type.googleapis.com/google.rpc.${name}`

describe("an error with fields and details", () => {
  it.each([
    [
      "errdetail",
      {},
      { error: { status: 409, title: "already exists", code: "EMAIL_TAKEN", data: { email: "a@b.c" }, details } }
    ],
    [
      "errdetail",
      { message: true, requestId: true },
      {
        error: {
          status: 409,
          title: "already exists",
          code: "EMAIL_TAKEN",
          message,
          requestId: "r-1",
          data: { email: "a@b.c" },
          details
        }
      }
    ],
    [
      "plumego",
      {},
      {
        error: {
          code: "EMAIL_TAKEN",
          message,
          category: "client_error",
          type: "resource_already_exists",
          details: map
        },
        request_id: "r-1"
      }
    ],
    [
      "plumegoReference",
      {},
      {
        error: {
          code: "EMAIL_TAKEN",
          message,
          category: "resource_error",
          type: "already_exists",
          severity: "error",
          details: map
        },
        request_id: "r-1"
      }
    ],
    ["bborbe", {}, { error: { code: "EMAIL_TAKEN", message, details: { ...map, attempts: "2" } } }],
    ["craftgo", {}, { email: "a@b.c", details }],
    ["craftgo", { envelope: true }, { code: "EMAIL_TAKEN", message, email: "a@b.c", details }],
    [
      "problem",
      {},
      {
        type: "about:blank",
        title: "Conflict",
        status: 409,
        detail: message,
        code: "EMAIL_TAKEN",
        requestId: "r-1",
        email: "a@b.c",
        errors: [
          { detail: "Is in use", pointer: "#/user/email", domain: "request.body", code: "taken", field: "user.email" },
          { detail: "Try signing in", ...details[1] }
        ]
      }
    ],
    [
      "google",
      { domain: "shop.example" },
      {
        error: {
          code: 409,
          message,
          status: "ALREADY_EXISTS",
          details: [
            {
              "@type": rpc("ErrorInfo"),
              reason: "EMAIL_TAKEN",
              domain: "shop.example",
              metadata: { attempts: "2", code: "hint", description: "Try signing in", email: "a@b.c" }
            },
            {
              "@type": rpc("BadRequest"),
              fieldViolations: [{ field: "user.email", description: "Is in use", reason: "taken" }]
            },
            { "@type": rpc("RetryInfo"), retryDelay: "1.5s" },
            { "@type": rpc("RequestInfo"), requestId: "r-1" }
          ]
        }
      }
    ],
    [
      "jsonApi",
      {},
      {
        errors: [
          {
            id: "1",
            ...entry,
            detail: "Is in use",
            source: { pointer: "/user/email" },
            meta: { domain: "request.body", code: "taken", field: "user.email" }
          },
          { id: "2", ...entry, detail: "Try signing in", meta: details[1] }
        ],
        meta: { message, data: { email: "a@b.c" }, requestId: "r-1" }
      }
    ]
  ])("in %s %j", (name, options, expected) => {
    expect(bodyOf(taken, Format[name](options))).toEqual(expected)
    // Stored responses must open in every later release.
    const read = Wire.decode(
      { status: 409, body: JSON.stringify(expected) },
      { errors: [EmailTaken], format: Format[name](options) }
    )
    expect([read._tag, read.email, read.remote.format, read.details.length > 0]).toEqual([
      "EmailTaken",
      "a@b.c",
      name,
      true
    ])
  })

  it("in text", () => {
    expect(Wire.encode(taken, { format: Format.text() })).toEqual({
      status: 409,
      headers: { "content-type": "text/plain; charset=utf-8", "x-content-type-options": "nosniff", "retry-after": "2" },
      body: `request failed: ${message}`
    })
  })
})

it("a single detail is flattened into the map, or kept by field", () => {
  const error = new Errors.Required({ details: [{ field: "name", reason: "Is needed", meta: { min: 1 } }] })
  expect(bodyOf(error, Format.plumego()).error.details).toEqual({ field: "name", reason: "Is needed", min: 1 })
  expect(bodyOf(error, Format.plumego({ byField: true })).error.details).toEqual({ name: "Is needed" })
  expect(bodyOf(ApiError.combine(error, error), Format.bborbe()).error.details).toEqual({
    name: "Is needed; Is needed"
  })
})

it("ready classes that share a code decode to the one declared first", () => {
  const response = Wire.encode(new Errors.OutOfRange(), { format: Format.bborbe() })
  expect(Wire.decode(response, { errors: [Errors.Required, Errors.OutOfRange] })._tag).toBe("Required")
  expect(Wire.decode(response)._tag).toBe("InvalidArgument")
})

it("a problem's type is its page, and a field never overwrites a member", () => {
  class Odd extends ApiError.define()("Odd", { kind: "Locked", fields: { type: Schema.String } }) {}
  expect(bodyOf(new Odd({ type: "mine" }), Format.problem({ baseUrl: "https://shop.example/errors/" }))).toMatchObject({
    type: "https://shop.example/errors/ODD",
    title: "locked",
    data: { type: "mine" }
  })
})

it.each(formats)("header and cookie fields travel beside $name", (format) => {
  class Queued extends ApiError.define()("Queued", {
    kind: "ResourceExhausted",
    fields: { left: Schema.Int, ticket: Schema.String },
    headers: { left: "X-Left" },
    cookies: { ticket: "ticket" }
  }) {}
  const response = Wire.encode(new Queued({ left: 3, ticket: "t 1", message: "Wait" }), { format })
  expect(response.headers).toMatchObject({ "x-left": "3", "set-cookie": "ticket=t%201; Path=/" })
  expect(response.body).not.toMatch(/ticket|left/)
  expect(Wire.decode(response, { errors: [Queued] })).toMatchObject({ _tag: "Queued", left: 3, ticket: "t 1" })
})

it.each([
  [undefined, "application/json"],
  ["application/problem+json", "application/problem+json"],
  ["APPLICATION/Problem+JSON; charset=utf-8", "application/problem+json"],
  ["application/json;q=0.5, application/problem+json;q=0.9", "application/problem+json"],
  ["text/*", "text/plain; charset=utf-8"],
  ["*/*", "application/json"],
  ["*/*, application/json;q=0", "application/problem+json"],
  ["text/html,application/xhtml+xml,*/*;q=0.8", "application/json"],
  ["image/png", "application/json"],
  ["text/plain;q=banana", "application/json"],
  [";;,,=/", "application/json"]
])("Accept: %s picks %s", (accept, mediaType) => {
  const { status, headers } = Wire.encode(new Errors.NotFound(), {
    format: [Format.errdetail(), Format.problem(), Format.text()],
    accept
  })
  expect([status, headers["content-type"], headers.vary]).toEqual([404, mediaType, "Accept"])
})

it.each([
  [{ name: "" }, "it needs a name"],
  [{ mediaType: "json" }, '"json" is not a media type'],
  [{ read: undefined }, "write and read must be functions"],
  [{ headers: { "x-a": "1\n2" } }, 'the header "x-a" cannot be sent']
])("Format.make refuses %j", (changes, reason) => {
  expect(() => Format.make({ ...Format.text(), ...changes })).toThrow(reason)
})

const published = new URL("../../../shared/conformance/", import.meta.url)

it.runIf(existsSync(published)).each([
  ["problem", "rfc9457.schema.json"],
  ["jsonApi", "jsonapi-1.0.schema.json"]
])("%s fits the standard's own schema", (name, file) => {
  const { $schema: _, ...schema } = JSON.parse(readFileSync(new URL(file, published), "utf8"))
  const validate = addFormats(new Ajv({ strict: false })).compile(schema)
  const format = Format[name]({ baseUrl: "https://shop.example/errors" })
  fc.assert(
    fc.property(fc.oneof(arbitraryError(), arbitraryError(EmailTaken)), (error) => {
      // Ajv's check for equal entries calls these two on any object.
      fc.pre(!/"(toString|valueOf)"/.test(JSON.stringify(error.details)))
      validate(bodyOf(ApiError.combine(error, error), format))
      expect(validate.errors).toBe(null)
    }),
    { seed: 1 }
  )
  expect(validate({ status: "409", errors: 1 })).toBe(false)
})
