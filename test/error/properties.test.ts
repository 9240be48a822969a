import { causes, Schemas } from "#harness"
import { Cause, Schema } from "effect"
import { ApiError, Format, Wire } from "effect-errdetail"
import { arbitraryCause, arbitraryError, checkFormat } from "effect-errdetail/testing"
import fc from "fast-check"
import { expect, it } from "vitest"
import { EmailTaken, formats, secret } from "../harness/support.js"

const check = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 200 })
const format = fc.constantFrom(...formats)
const anything = fc.anything({
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withTypedArray: true,
  withSparseArray: true,
  withNullPrototype: true,
  withBoxedValues: true
})

class Rich extends ApiError.define()("Rich", {
  kind: "UnprocessableEntity",
  fields: {
    count: Schema.Int,
    type: Schema.String,
    errors: Schema.Array(Schema.String),
    data: Schema.Boolean,
    big: Schemas.bigint,
    head: Schemas.pattern(/^[ -~é\n]*$/),
    crumb: Schema.Int
  },
  headers: { head: "X-Head" },
  cookies: { crumb: "crumb" }
}) {}
class Plain extends ApiError.define()("Plain", { kind: "NotFound" }) {}

it.each([
  ["errdetail", Format.errdetail(), ["details", "fields"]],
  ["errdetail with message", Format.errdetail({ message: true }), ["message", "details", "fields"]],
  ["problem", Format.problem(), ["message", "details", "fields"]],
  ["problem with a base URL", Format.problem({ baseUrl: "https://example.com/e" }), ["message", "details", "fields"]],
  ["tagged", Format.tagged(), ["message", "details", "fields"]],
  ["jsonApi", Format.jsonApi(), ["message", "details", "fields"]],
  ["craftgo", Format.craftgo(), ["details", "fields"]],
  ["craftgo with its envelope", Format.craftgo({ envelope: true }), ["message", "details", "fields"]],
  ...["plumego", "plumegoReference", "bborbe", "google"].map((name) => [name, Format[name](), ["message", "fields"]]),
  ["text", Format.text(), ["message"]]
])("writing then reading %s keeps all that it can carry", (_, each, keeps) => {
  checkFormat(each, { keeps, errors: [Rich, Plain, EmailTaken], runs: 150 })
})

it("the formats that are not said to keep details keep each field and its sentence", () => {
  const details = fc
    .uniqueArray(fc.constantFrom("name", "user.email", "items[0].sku", 'labels["a.b"]'), { minLength: 1 })
    .chain((fields) =>
      fc.tuple(...fields.map((field) => fc.record({ field: fc.constant(field), reason: fc.string({ minLength: 1 }) })))
    )
  check(details, fc.constantFrom("plumego", "plumegoReference", "bborbe", "google"), (list, name) => {
    expect(Wire.decode(Wire.encode(new Rich({ details: list }), { format: Format[name]() })).details).toEqual(list)
  })
})

it("any Cause of any values, in any format, gets an error status and a body that the format reads back", () => {
  const withOddMeta = fc
    .tuple(arbitraryError(), anything)
    .map(([error, value]) => ApiError.wrap(error, "c", [{ meta: { value } }]))
  check(arbitraryCause({ failures: fc.oneof(withOddMeta, anything), defects: anything }), format, (cause, each) => {
    const error = ApiError.fromCause(cause)
    const response = Wire.encode(error, { format: each })
    expect(response.status).toBe(error.status)
    expect(response.status >= 400 && response.status <= 599).toBe(true)
    expect(Wire.decode(response).remote).toMatchObject({ status: response.status, format: each.name })
  })
})

it("a marker in causes, defects, contexts, foreign failures and upstream errors never leaves", () => {
  const hidden = fc.constantFrom(
    secret,
    new Error(secret),
    { message: secret, status: 404, details: [{ reason: secret }] },
    Schemas.failureOf(Schema.Int, secret)
  )
  const upstream = fc
    .tuple(format, arbitraryError())
    .map(([each, error]) =>
      Wire.decode(
        Wire.encode(ApiError.update(error, { message: secret, details: [{ reason: secret }] }), { format: each })
      )
    )
  const ours = fc
    .tuple(arbitraryError(), hidden)
    .map(([error, cause]) => new error.constructor({ cause, details: [{ meta: { error: new Error(secret) } }] }))
  const leaf = fc.oneof(ours, hidden, upstream)
  const failures = fc.oneof(
    leaf,
    leaf.map((error) => ApiError.wrap(error, secret)),
    fc.tuple(ours, upstream).map(([a, b]) => ApiError.combine(a, b))
  )
  check(arbitraryCause({ failures, defects: fc.oneof(hidden, upstream) }), format, (cause, each) => {
    expect(JSON.stringify(Wire.encode(ApiError.fromCause(cause), { format: each }))).not.toContain(secret)
  })
})

it("a value that throws on every access is a 500", () => {
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  expect([
    Wire.encode(proxy).status,
    ApiError.fromCause(causes.both(Cause.die(proxy), Cause.fail(proxy))).status
  ]).toEqual([500, 500])
})

it("Wire.decode never throws, on any bytes or any JSON", () => {
  const key = fc.constantFrom(
    "error",
    "errors",
    "code",
    "message",
    "details",
    "detail",
    "status",
    "title",
    "meta",
    "source",
    "category",
    "loc",
    "@type",
    "data",
    "field",
    "__proto__"
  )
  const { shaped } = fc.letrec((tie) => ({
    shaped: fc.oneof(
      { maxDepth: 4 },
      fc.jsonValue({ maxDepth: 0 }),
      fc.dictionary(key, tie("shaped")),
      fc.array(tie("shaped"), { maxLength: 2 })
    )
  }))
  const body = fc.oneof(fc.uint8Array(), fc.string({ unit: "binary" }), shaped.map(JSON.stringify))
  check(
    fc.oneof(fc.integer({ min: 0, max: 700 }), fc.constant(422)),
    body,
    fc.dictionary(fc.constantFrom("Retry-After", "content-type", "set-cookie", "x-head"), fc.string()),
    (status, bytes, headers) => {
      const error = Wire.decode({ status, headers, body: bytes }, { errors: [Rich] })
      expect([ApiError.isApiError(error), error.remote.status, typeof error.message]).toEqual([true, status, "string"])
    }
  )
})

it("the fast path of the default format writes the very text of its write", () => {
  const fast = Format.errdetail()
  const general = { ...fast, write: (error) => fast.write(error) }
  check(
    fc.oneof(arbitraryError(), arbitraryError(Rich), arbitraryError(EmailTaken)),
    (error) => void expect(Wire.encode(error, { format: fast })).toEqual(Wire.encode(error, { format: general }))
  )
  expect(Wire.encode(new EmailTaken({ email: "a" }), { format: { ...fast, write: () => "own" } }).body).toBe("own")
})
