import { Cause, Option, Redacted, Schema } from "effect"
import { ApiError, Errors, Format, Wire } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { formats, secret, unknownBody } from "../harness/support.js"

const bodyOf = (error, options?) => JSON.parse(Wire.encode(error, options).body)
const metaOf = (value, options?) =>
  bodyOf(new Errors.Conflict({ details: [{ meta: { value } }] }), options).error.details[0].meta.value
const explode = () => {
  throw new Error(secret)
}
const cycle = { name: "a" }
cycle.self = cycle

it.each([
  ["a BigInt", 12n, "12"],
  ["a cycle", cycle, { name: "a", self: "[circular]" }],
  ["a repeat that is no cycle", Array(2).fill({ a: 1 }), [{ a: 1 }, { a: 1 }]],
  ["NaN", [NaN, Infinity, undefined, () => {}], [null, null, null, null]],
  ["a Date", [new Date(0), new Date(NaN)], ["1970-01-01T00:00:00.000Z", null]],
  [
    "a Map and a Set",
    new Map([
      ["a", new Set([1])],
      [2, 3]
    ]),
    { a: [1], 2: 3 }
  ],
  [
    "an Error",
    [
      new Error(secret),
      new Errors.Internal({ message: secret }),
      Option.some(new Errors.Internal({ message: secret })),
      Cause.die(secret)
    ],
    Array(4).fill("[error]")
  ],
  [
    "a throwing getter",
    Object.defineProperty({ b: 1 }, "a", { get: explode, enumerable: true }),
    { a: "[unreadable]", b: 1 }
  ],
  ["a throwing toJSON", { toJSON: explode }, "[unreadable]"],
  ["Redacted", Redacted.make(secret), "<redacted>"],
  ["__proto__", JSON.parse('{"__proto__":{"a":1}}'), JSON.parse('{"__proto__":{"a":1}}')]
])("meta with %s is written as JSON", (_, value, expected) => {
  expect(metaOf(value)).toEqual(expected)
})

describe("limits", () => {
  it("meta is cut at 32 levels, or as set", () => {
    const nested = Array.from({ length: 100_000 }).reduce((inner) => [inner], 1)
    expect(JSON.stringify(metaOf(nested))).toBe(`${"[".repeat(31)}"[too deep]"${"]".repeat(31)}`)
    expect(metaOf(nested, { limits: { maxMetaDepth: 2 } })).toEqual(["[too deep]"])
  })

  it("details past the limit are counted", () => {
    const error = new Errors.Required({ details: Array(5).fill({ code: "c" }) })
    expect(bodyOf(error, { limits: { maxDetails: 1 } }).error.details).toEqual([
      { code: "c" },
      { code: "details_omitted", reason: "4 more details were left out", meta: { omitted: 4 } }
    ])
  })

  class Large extends ApiError.define()("Large", { kind: "Conflict", fields: { text: Schema.String } }) {}
  const huge = "é".repeat(300_000)
  const doubling = Array.from({ length: 30 }).reduce((inner) => [inner, inner], "x")

  it.each(formats)("a body in $name stays within 256 KiB, and keeps its status and code", (format) => {
    const details = [
      { field: "a", reason: huge },
      { field: "b", meta: { doubling } },
      ...Array(90).fill({ field: "c", reason: "x".repeat(5000) })
    ]
    const response = Wire.encode(new Large({ text: huge, message: huge, details }), { format })
    expect(Buffer.byteLength(response.body)).toBeLessThanOrEqual(262_144)
    expect(Wire.decode(response).remote).toMatchObject({
      status: 409,
      code: format.name === "text" ? undefined : format.name === "tagged" ? "Large" : "LARGE"
    })
  })
})

class Headed extends ApiError.define()("Headed", {
  kind: "Locked",
  fields: { a: Schema.String, b: Schema.String },
  headers: { a: "X-A" },
  cookies: { b: "b" }
}) {}

it.each(["a\r\nSet-Cookie: x=1", "日本語", " padded ", "UTF-8''a", "50%; x", "\0", "", "12"])(
  "the header and cookie value %j survives as text",
  (text) => {
    const response = Wire.encode(new Headed({ a: text, b: text }))
    expect(Wire.decode({ ...response, headers: new Headers(response.headers) }, { errors: [Headed] })).toMatchObject({
      a: text,
      b: text
    })
  }
)

it("a header value that is too long, or half a character, does not cost the response", () => {
  const { status, headers } = Wire.encode(new Headed({ a: "x".repeat(5000), b: "\ud800" }))
  expect([status, headers["x-a"], headers["set-cookie"]]).toEqual([423, undefined, "b=%EF%BF%BD; Path=/"])
})

it("sends the headers that a status needs", () => {
  const headersOf = (error, options?) => Wire.encode(error, options).headers
  expect(
    [1, 1000, 1001, Infinity].map((retryAfter) => headersOf(new Errors.Unavailable({ retryAfter }))["retry-after"])
  ).toEqual(["1", "1", "2", undefined])
  expect([
    headersOf(new Errors.Unauthenticated())["www-authenticate"],
    headersOf(new Errors.MethodNotAllowed()).allow
  ]).toEqual(["Bearer", ""])
  expect(["r-1", "a\nb"].map((requestId) => headersOf(new Errors.NotFound(), { requestId })["x-request-id"])).toEqual([
    "r-1",
    undefined
  ])
})

it.each([explode, () => undefined, () => ({ n: 1n })])(
  "a format that cannot write gives the plain 500 (%#)",
  (write) => {
    expect(
      bodyOf(new Errors.NotFound(), {
        format: Format.make({ name: "broken", mediaType: "application/json", write, read: explode })
      })
    ).toEqual(unknownBody)
  }
)
