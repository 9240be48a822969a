import { Schemas, version } from "#harness"
import { type as ark3 } from "arktype"
import { type as ark2 } from "arktype2"
import { Schema } from "effect"
import { Detail } from "effect-errdetail"
import * as v from "valibot"
import { describe, expect, it } from "vitest"
import { z as z4 } from "zod"
import { z as z3 } from "zod/v3"
import { secret } from "../harness/support.js"
import { MoreSchemas } from "./schemas.js"

const detailsOf = (validator, input, options?) =>
  Detail.fromIssues(validator["~standard"].validate(input).issues, options)
const faults = (validator, input) => detailsOf(validator, input).map(({ field = "", code }) => `${field} ${code}`)
const reasons = (validator, input) => detailsOf(validator, input).map(({ reason }) => reason)
const rules = (validator, input) => detailsOf(validator, input, { constraints: true }).map(({ meta }) => meta)

describe.each([
  ["zod 3", z3],
  ["zod 4", z4]
])("%s", (_, z) => {
  const text = z.string()
  const Card = z.object({ type: z.enum(["visa", "amex"]), number: text, cvc: text })
  const Bank = z.object({ type: z.enum(["sepa", "ach"]), iban: text })
  const Cash = z.object({ type: z.literal("cash") })
  const Payment = z.union([Card, Bank, Cash])
  const Contact = z.union([z.object({ email: text, format: z.enum(["a", "b"]).optional() }), z.object({ phone: text })])
  const op = (name, fields) => z.object({ version: z.literal(1), op: z.literal(name), ...fields })
  const Patch = z.union([op("add", { value: text }), op("move", { from: text, to: text })])

  it.each([
    [Payment, { type: "visa" }, ["number required", "cvc required"]],
    [z.union([Cash, z.union([Card, Bank])]), { type: "ach" }, ["iban required"]],
    [z.array(Payment), [{ type: "cash" }, { type: "ach", iban: 1 }], ["[1].iban invalid_type"]],
    [Patch, { version: 1, op: "move" }, ["from required", "to required"]],
    [Patch, { version: 2, op: "add", value: "" }, ["version invalid_value"]],
    [Patch, { version: 1, op: "x" }, ["op invalid_value"]],
    [z.object({ to: Contact }), { to: { phone: 5 } }, ["to.phone invalid_type"]],
    [Contact, { email: "", format: "x" }, ["format invalid_value"]],
    [z.object({ to: Contact }), {}, ["to required"]]
  ])("names the fields of the union's member that was meant (%#)", (schema, value, expected) => {
    expect(faults(schema, value)).toEqual(expected)
  })

  it("lists all that a union takes, once", () => {
    const all = 'Must be one of "visa", "amex", "sepa", "ach", "cash"'
    expect(reasons(Payment, { type: secret })).toEqual([all])
    expect(reasons(z.union([z.union([Card, Bank]), Cash, Card]), { type: secret })).toEqual([all])
    expect(reasons(z.union([text, z.number()]), true)).toEqual(["Must be a string or a number"])
  })

  it("sends the user's messages as written", () => {
    const message = 'Type "al", received by mail (was sent)'
    for (const schema of [text.min(9, message), text.refine(() => false, message)])
      expect(reasons(schema, "al")).toEqual([message])
    const own = z === z3 ? { errorMap: () => ({ message }) } : message
    expect(reasons(z.union([z.boolean(), z.number()], own), "al")).toEqual([message])
  })

  it.each([
    [text.min(8), "a", { minLength: 8 }],
    [text.length(2), "a", { minLength: 2, maxLength: 2 }],
    [z.number().gt(3), 1, { exclusiveMinimum: 3 }],
    [z.number().max(3), 4, { maximum: 3 }],
    [z.number().int(), 0.5, { type: "integer" }],
    [z.number().multipleOf(5), 4, { multipleOf: 5 }],
    [z.array(text).max(0), [""], { maxItems: 0 }],
    [z.date().min(new Date(1)), new Date(0), { formatMinimum: "1970-01-01T00:00:00.001Z" }],
    [text.email(), "a", { format: "email" }],
    [z.enum(["a", "b"]), "c", { enum: ["a", "b"] }],
    [z.discriminatedUnion("type", [Cash, Bank]), { type: "c" }, { enum: ["cash", "sepa", "ach"] }]
  ])("keeps the broken rule (%#)", (schema, value, rule) => {
    expect(rules(schema, value)).toEqual([rule])
    expect(detailsOf(schema, value)[0].meta).toBeUndefined()
  })
})

describe.each([
  ["ArkType 2", ark2],
  ["ArkType 3", ark3]
])("%s", (_, type) => {
  it("names the member that was meant, and keeps rules and the user's messages", () => {
    const Contact = type({ first: "string", last: "string" }).or({ email: "string" })
    expect(faults(type({ to: Contact }), { to: { first: 1, last: "" } })).toEqual(["to.first invalid_type"])
    expect(reasons(type("'a' | 'b'"), secret)).toEqual([expect.stringMatching(/"a".* "b"$/)])
    expect(rules(type({ a: "string >= 8", b: "number > 3" }), { a: "", b: 1 })).toEqual([
      { minLength: 8 },
      { exclusiveMinimum: 3 }
    ])
    expect(reasons(type("string > 7").configure({ message: "Use 2 words" }), "al")).toEqual(["Use 2 words"])
  })

  it("echoes the field's own value", () => {
    const details = detailsOf(type({ a: "number", b: "string" }), { a: "x", c: secret }, { echoValues: true })
    expect(details.map(({ meta }) => meta)).toEqual([{ received: "x" }, undefined])
  })
})

it("keeps Valibot's rules, and the user's messages", () => {
  const schema = v.object({
    a: v.pipe(v.string(), v.minLength(8, "Use 2 words, already")),
    b: v.pipe(v.number(), v.gtValue(3, "More than 3"))
  })
  expect(rules(schema, { a: "al", b: 3 })).toEqual([{ minLength: 8 }, { exclusiveMinimum: 3 }])
  expect(reasons(schema, { a: "al", b: 3 })).toEqual(["Use 2 words, already", "More than 3"])
})

const standard = (schema) =>
  version === 3
    ? Schema.standardSchemaV1(schema)
    : Schema.toStandardSchemaV1(schema, { parseOptions: { reportInput: true } })

it("names all that a union of Effect's Standard Schema takes", () => {
  expect(reasons(standard(Schemas.literals("a", "b")), secret)[0]).toMatch(/"a".*"b"/)
})

it.each(
  [
    z3.enum(["a"]),
    z3.union([z3.enum(["a"]), z3.number()]),
    v.number(),
    v.pipe(v.string(), v.email()),
    v.pipe(
      v.string(),
      v.check(() => false)
    ),
    v.union([v.number(), v.literal("a")]),
    v.config(v.number(), { lang: "de", message: (issue) => `Zahl erwartet, aber ${issue.received} erhalten` }),
    ...[ark2, ark3].flatMap((type) => [
      type("string > 99").and(/[A-Z]/),
      type("'a' | 'b' | number"),
      type("string.email | string.uuid"),
      type("string.json.parse"),
      type("string").pipe.try(BigInt)
    ]),
    ...[
      Schemas.numberFromString,
      Schemas.bigint,
      Schemas.minLength(99),
      Schemas.literals("a", "b"),
      MoreSchemas.json(Schema.Number),
      Schema.Number
    ].map(standard)
  ].map((validator) => [validator])
)("leaves the value out of a validator's own message (%#)", (validator) => {
  for (const value of [secret, `"', actual (was ${secret}\n${secret}`]) {
    const details = detailsOf(validator, value)
    expect(details[0].reason).toBeTruthy()
    expect(JSON.stringify(details)).not.toContain(secret.slice(0, 5))
  }
})

it.each([
  [`pin must be a \`number\` type, but the final value was: \`"${secret}"\`.`, "pin must be a `number` type"],
  [`"${secret}" is not a colour`, "The value is not valid"],
  ['"pin" is required', '"pin" is required'],
  ["That isn't Ann's", "That isn't Ann's"]
])("prefers our sentence where an unknown validator may quote the value: %s", (message, reason) => {
  expect(Detail.fromIssues([{ message, path: ["pin"] }])[0].reason).toBe(reason)
})
