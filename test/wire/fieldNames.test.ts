// Fields with the names that the formats use for members of their own.
import { Schema } from "effect"
import { ApiError, Format, Wire } from "effect-errdetail"
import { parseError } from "effect-errdetail/plain"
import { checkFormat } from "effect-errdetail/testing"
import { describe, expect, it } from "vitest"
import { formats } from "../harness/support.js"

const names = (
  "_tag category code data description detail details domain email error errors field id instance invalid-params " +
  "issues message meta reason requestId retryAfter status title traceId type violations"
).split(" ")

const Entry = Schema.Struct({ code: Schema.String, field: Schema.String, message: Schema.String })
const entry = { code: "closed", field: "day", message: "Pick another day." }
const shapes = [
  [Schema.String, "Pick another day."],
  [Entry, entry],
  [Schema.Array(Entry), [entry]]
]

const email = { domain: "user", code: "taken", description: "In use", field: "email", reason: "Is taken" }
const detailLists = [[], [{ ...email, meta: { id: "7", type: "a" } }], [email, { field: "id", reason: "Is odd" }]]

/** A class whose one field has this name on the wire. */
const classWith = (name, schema) =>
  class extends ApiError.define()("Odd", {
    kind: "BadRequest",
    fields: { value: schema },
    wireNames: { value: name }
  }) {}

const withFields = [...formats.filter(({ name }) => name !== "text"), Format.craftgo({ envelope: true })]

describe.each(withFields)("in the format $name", (format) => {
  const read = (error, options) => Wire.decode(Wire.encode(error, { format }), options)

  it("a field of any name comes back, and gives no details", () => {
    for (const name of names) {
      for (const [schema, value] of shapes) {
        const Odd = classWith(name, schema)
        const error = read(new Odd({ value }), { errors: [Odd], format })
        expect([name, error._tag, error.value, error.details]).toEqual([name, "Odd", value, []])
      }
    }
  })

  it("a field that is not set stays so", () => {
    for (const name of names) {
      const Odd = classWith(name, Schema.optional(Schema.String))
      for (const details of detailLists) {
        const error = read(new Odd({ details }), { errors: [Odd], format })
        expect([name, error._tag, error.value]).toEqual([name, "Odd", undefined])
      }
    }
  })
})

it.each(["plumego", "plumegoReference", "bborbe"])(
  "%s keeps a detail that has the key of a field that is not set",
  (name) => {
    for (const key of ["email", "field", "reason"]) {
      const Odd = classWith(key, Schema.optional(Schema.String))
      for (const details of detailLists) {
        const read = Wire.decode(Wire.encode(new Odd({ details }), { format: Format[name]() }), { errors: [Odd] })
        expect(read.details).toMatchObject(details.map(({ field, reason }) => ({ field, reason })))
      }
    }
  }
)

it.each([
  ["errdetail", Format.errdetail({ message: true })],
  ["problem", Format.problem()],
  ["problem", Format.problem({ baseUrl: "https://example.com/errors" })],
  ["jsonApi", Format.jsonApi()],
  ["tagged", Format.tagged()]
])(
  "%s is detected whatever the fields are, by a reader that knows neither the format nor the class",
  (name, format) => {
    for (const key of names.filter((each) => /^[a-z]\w*$/.test(each))) {
      for (const [schema, value] of shapes) {
        const isReserved = ["category", "code", "details", "message", "retryAfter", "status", "title"].includes(key)
        const Odd = isReserved
          ? classWith(key, schema)
          : ApiError.define()("Odd", { kind: "BadRequest", fields: { [key]: schema } })
        const response = Wire.encode(new Odd({ value, ...(!isReserved && { [key]: value }), message: "No" }), {
          format
        })
        expect([key, parseError(response)]).toMatchObject([
          key,
          { format: name, message: "No", details: [], requestId: undefined }
        ])
        expect(Wire.decode(response, { errors: [Odd] })._tag, key).toBe("Odd")
      }
    }
  }
)

it.each(withFields)("$name keeps the field of a detail that other stacks use for the whole", (format) => {
  const Odd = classWith("tags", Schema.Array(Schema.String))
  const details = [
    { field: "base", reason: "Is odd" },
    { field: "rate", reason: "Is low" }
  ]
  const read = parseError(Wire.encode(new Odd({ value: ["a"], details }), { format }))
  expect(read.details.filter(({ field }) => field)).toEqual(details)
})

it("checkFormat finds a format that takes a field for a member of its own", () => {
  const flat = Format.make({
    name: "flat",
    mediaType: "application/json",
    write: ({ type, fields }) => ({ ...fields, error: type.code }),
    read: ({ json }) => (typeof json?.error === "string" ? { code: json.error, fields: json } : undefined)
  })
  expect(() => checkFormat(flat)).not.toThrow()
  expect(() => checkFormat(flat, { keeps: ["fields"] })).toThrow("with an optional field called error")
})
