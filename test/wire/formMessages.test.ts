import { Schemas } from "#harness"
import { Schema } from "effect"
import { ApiError, Errors, Wire } from "effect-errdetail"
import { fieldErrors, formErrors, parseError } from "effect-errdetail/plain"
import fc from "fast-check"
import { describe, expect, it } from "vitest"
import { EmailTaken, formats } from "../harness/support.js"

const received = (error, format?) => structuredClone(parseError(Wire.encode(error, { format })))

describe("formErrors gives a sentence", () => {
  class Closed extends ApiError.define()("Closed", { kind: "Conflict", title: "the shop is closed" }) {}
  const codes = [{ code: "too_late" }, { code: "closed" }]

  it.each([
    ["the message", new Closed({ message: "Come back at nine" }), "Come back at nine"],
    ["the title", received(new Closed()), "The shop is closed"],
    ["the title of the kind", received(new EmailTaken({ email: "a@b.c" })), "Already exists"],
    ["the status of a crash", received(new Errors.Unknown()), "Internal Server Error"],
    ["the status of an empty body", parseError({ status: 503, body: "" }), "Service Unavailable"],
    [
      "the status, where the message is a code",
      parseError({ status: 400, body: '{"error":"bad_grant"}' }),
      "Bad Request"
    ],
    ["the error, once, where details have only codes", received(new Closed({ details: codes })), "The shop is closed"],
    ["a rare status", parseError({ status: 423, body: "" }), "Something went wrong (423)"],
    ["an Error that was thrown", new TypeError("Failed to fetch"), "Failed to fetch"],
    ["a string", "No connection", "No connection"],
    ["nothing", undefined, "Something went wrong"]
  ])("from %s", (_, error, sentence) => {
    expect(formErrors(error, ["email"])).toEqual([sentence])
  })

  it.each(formats)("for every kind in the format $name", (format) => {
    for (const Class of Object.values(Errors)) {
      const error = received(new Class({ details: codes }), format)
      expect(formErrors(error), Class._tag).toEqual([expect.stringMatching(/^[A-Z][a-z]+( [A-Za-z]+)*$/)])
    }
  })

  it("with the same phrases as the catalog", () => {
    for (const status of [400, 401, 403, 404, 409, 413, 429, 500, 502, 503, 504])
      expect(formErrors({ status })).toEqual([Wire.decode({ status }).message])
  })
})

it("both take any value", () => {
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  const cycle = { errors: [] }
  cycle.errors.push(cycle, cycle)
  const value = fc.anything({ withBigInt: true, withMap: true, withNullPrototype: true })
  const nearlyAnError = fc.record({
    details: fc.array(value),
    message: value,
    status: value,
    title: value,
    errors: value
  })
  const odd = fc.constantFrom(
    { value: proxy },
    { value: cycle },
    { value: Symbol("x") },
    { value: { details: [proxy] } }
  )
  const property = fc.property(fc.oneof(odd, fc.record({ value: fc.oneof(value, nearlyAnError) })), ({ value }) => {
    const all = [...formErrors(value, []), ...Object.values(fieldErrors(value)).flat()]
    return all.length > 0 && all.every((each) => typeof each === "string" && each !== "")
  })
  fc.assert(property, { seed: 1, numRuns: 300 })
})

it("the class of an adopted error gives its list of field errors", () => {
  const Entry = Schema.Struct({ field: Schema.String, message: Schema.String })
  const BadForm = Schemas.foreignError("BadForm", 422, { details: Schema.Array(Entry) })
  expect(fieldErrors(new BadForm({ details: [{ field: "iban", message: "Is odd" }] }))).toEqual({ iban: ["Is odd"] })
})

describe("dotted paths", () => {
  const details = ["rows[0].sku", "[1]", 'labels["en-GB"]', "rows.0.sku"].map((field) => ({ field, reason: "No" }))
  const error = new Errors.InvalidArgument({ details })

  it("name the fields", () => {
    expect(fieldErrors(error, { paths: "dotted" })).toEqual({
      "rows.0.sku": ["No", "No"],
      1: ["No"],
      "labels.en-GB": ["No"]
    })
  })

  it("are known among the fields of a form", () => {
    expect(formErrors(error, ["rows.0.sku", "1"], { paths: "dotted" })).toEqual(["labels.en-GB: No"])
    expect(formErrors(error, ["rows.0.sku", "labels.en-GB"])).toEqual(["[1]: No"])
  })
})
