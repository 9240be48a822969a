import { Schemas } from "#harness"
import { Schema } from "effect"
import { Detail } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { z } from "zod"
import { secret } from "../harness/support.js"

const rows = (details) => details.map(({ field, code, reason }) => [field, code, reason])
const check = (schema, input, options?) => rows(Detail.fromParseError(Schemas.failureOf(schema, input, options)))

const Card = Schema.Struct({ type: Schema.Literal("card"), number: Schema.String, cvc: Schema.String })
const Bank = Schema.Struct({ type: Schema.Literal("bank"), iban: Schema.String })

describe("Detail.fromParseError", () => {
  it.each([
    [Schema.String, 1, "invalid_type", "Must be a string"],
    [Schema.optional(Schema.String), 1, "invalid_type", "Must be a string"],
    [Schema.optional(Schemas.minLength(30)), secret, "out_of_range", "Must be at least 30 characters long"],
    [Schema.optional(Schema.NullOr(Schema.Boolean)), secret, "invalid_type", "Must be a boolean or null"],
    [Schema.optional(Schemas.literals("a", "b")), secret, "invalid_value", 'Must be one of "a", "b"'],
    [Schemas.union(Schema.String, Schema.Number), [secret], "invalid_type", "Must be a string or a number"],
    [Schema.Literal(true), secret, "invalid_value", "Must be true"],
    [Schema.Int, 1.5, "invalid_type", "Must be an integer"],
    [Schemas.between(1, 9), 10, "out_of_range", "Must be at least 1 and at most 9"],
    [Schemas.nonEmpty(Schema.String), [], "out_of_range", "Must have at least 1 item"],
    [Schemas.uuid, secret, "invalid_format", "Must be a UUID"],
    [Schemas.numberFromString, secret, "invalid_format", "Must be a number"],
    [Schemas.date, secret, "invalid_format", "Must be a valid Date"],
    [Schemas.minLength(30, "Pick a longer one"), secret, "out_of_range", "Pick a longer one"],
    [Schemas.filter(Schema.String, () => "Too common"), secret, "invalid_value", "Too common"],
    [Schemas.filter(Schema.String, () => false), secret, "invalid_value", "The value is not valid"],
    [Schemas.union(Card, Bank), secret, "invalid_type", "Must be an object"]
  ])("gives one detail for a field (%#)", (schema, value, code, reason) => {
    expect(check(Schema.Struct({ a: schema }), { a: value })).toEqual([["a", code, reason]])
  })

  it("reports only the member of a union that the tag picks", () => {
    const Payment = Schema.Struct({
      pay: Schema.optional(Schemas.union(Card, Bank, Schema.Struct({ voucher: Schema.String })))
    })
    expect(check(Payment, { pay: { type: "card" } })).toEqual([
      ["pay.number", "required", "A value is required"],
      ["pay.cvc", "required", "A value is required"]
    ])
    expect(check(Schemas.union(Card, Bank), { type: secret })).toEqual([
      ["type", "invalid_value", 'Must be one of "card", "bank"']
    ])
    expect(check(Schemas.union(Card, Bank), {})).toEqual([["type", "required", "A value is required"]])
  })

  it("writes paths in our notation", () => {
    const schema = Schema.Struct({
      items: Schema.Array(Schema.Struct({ sku: Schema.String })),
      labels: Schemas.record(Schema.String)
    })
    const fields = check(
      schema,
      { items: [{}], labels: { "a.b": 1, 7: 1, 'q"': 1 }, more: 1 },
      { onExcessProperty: "error" }
    ).map(([field, code]) => `${field} ${code}`)
    expect(fields.sort()).toEqual([
      "items[0].sku required",
      'labels["7"] invalid_type',
      'labels["a.b"] invalid_type',
      'labels["q\\""] invalid_type',
      "more unexpected"
    ])
  })

  it("takes a domain, and echoes values only when asked", () => {
    const failure = Schemas.failureOf(Schema.Struct({ a: Schema.Number }), { a: secret })
    expect(JSON.stringify(Detail.fromParseError(failure))).not.toContain(secret)
    expect(Detail.fromParseError(failure, { domain: "import", echoValues: true })).toMatchObject([
      { domain: "import", meta: { received: secret } }
    ])
  })
})

describe("Detail.fromIssues", () => {
  it("gives one detail for each field that zod rejects", () => {
    const schema = z.strictObject({
      email: z.email(),
      name: z.string(),
      password: z.string().min(30).regex(/!/),
      nick: z.string().optional(),
      items: z.array(z.object({ kind: z.enum(["a", "b"]) })),
      pay: z.discriminatedUnion("type", [
        z.object({ type: z.literal("card"), cvc: z.string() }),
        z.object({ type: z.literal("bank"), iban: z.string() })
      ])
    })
    const { issues } = schema["~standard"].validate({
      email: secret,
      password: secret,
      nick: 1,
      items: [{ kind: secret }],
      pay: { type: "card" },
      more: secret
    })
    const details = Detail.fromIssues(issues, { domain: "form" })
    expect(details.map(({ field, code }) => `${field} ${code}`)).toEqual([
      "email invalid_format",
      "name required",
      "password out_of_range",
      "nick invalid_type",
      "items[0].kind invalid_value",
      "pay.cvc required",
      "more unexpected"
    ])
    expect(details[0]).toEqual({ domain: "form", code: "invalid_format", field: "email", reason: issues[0].message })
    expect(JSON.stringify(details)).not.toContain(secret)
  })

  it.each([
    [`Invalid email: Received "${secret}"`, "Invalid email"],
    [`Invalid type: Expected number but received "${secret}"`, "Invalid type: Expected number"],
    [`Invalid enum value. Expected 'a', received '${secret}'`, "Invalid enum value. Expected 'a'"],
    [`Expected number, actual "${secret}"`, "Expected number"],
    [`must be an email address (was "${secret}")`, "must be an email address"],
    ["Invalid input: expected string, received number", "Invalid input: expected string, received number"],
    ["Must be the code you received by mail", "Must be the code you received by mail"]
  ])("leaves the value out of %s", (message, reason) => {
    const issues = [{ message, path: [{ key: "a" }, { key: 0 }] }]
    expect(Detail.fromIssues(issues)).toMatchObject([{ field: "a[0]", reason }])
    expect(Detail.fromIssues(issues, { echoValues: true })[0].reason).toBe(message)
  })
})
