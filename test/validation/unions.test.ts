import { Schemas } from "#harness"
import { Schema } from "effect"
import { Detail } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { advice, MoreSchemas } from "./schemas.js"

const { Struct, String: Text, Literal, optional } = Schema
const missing = (...fields) => fields.map((field) => `${field}: A value is required`)

const Card = Struct({ type: Schemas.literals("visa", "amex"), number: Text, cvc: Text, name: Text })
const Bank = Struct({ type: Schemas.literals("sepa", "ach"), iban: Text })
const Cash = Struct({ type: Literal("cash") })
const Voucher = Struct({ voucher: Text })
const Payment = Schemas.union(Card, Bank, Cash)
const allTypes = 'type: Must be one of "visa", "amex", "sepa", "ach", "cash"'

const Versioned = Schemas.union(
  Struct({ version: Literal(1), op: Literal("add"), value: Text }),
  Struct({ version: Literal(1), op: Literal("move"), from: Text, to: Text })
)

const TwoLevels = Schemas.union(
  Struct({ type: Literal("card"), brand: Literal("visa"), number: Text }),
  Struct({ type: Literal("card"), brand: Literal("amex"), cid: Text }),
  Struct({ type: Literal("bank"), iban: Text })
)

class Dog extends Schema.Class("Dog")({ kind: Literal("dog"), bark: Text }) {}
class Cat extends Schema.Class("Cat")({ kind: Literal("cat"), purr: Text }) {}

const Tree = Schemas.union(
  Struct({ kind: Literal("leaf"), value: Text }),
  Struct({ kind: Literal("node"), children: Schema.Array(Schema.suspend(() => Tree)) })
)

const Contact = Schemas.union(
  Struct({ email: Text, format: optional(Schemas.literals("html", "text")) }),
  Struct({ phone: Text })
)
const Wrapped = Schemas.union(Struct({ data: Cash }), Struct({ data: Card }))

const cases = {
  "a tag with several values": [Payment, { type: "visa" }, missing("number", "cvc", "name")],
  "a tag, against all other fields": [Payment, { type: "ach", number: "", cvc: "", name: "" }, missing("iban")],
  "an unknown tag": [Payment, { type: "gold", iban: "" }, [allTypes]],
  "a tag of another type": [Payment, { type: 7 }, [allTypes]],
  "a missing tag": [Payment, { iban: "" }, missing("type")],
  "nested unions": [
    Schemas.union(Schemas.named(Schemas.union(Card, Bank), "Electronic"), Cash),
    { type: "gold" },
    [allTypes]
  ],
  "a shared literal": [Versioned, { version: 1, op: "move", value: "" }, missing("from", "to")],
  "a shared literal and an unknown tag": [Versioned, { version: 1, op: "x" }, ['op: Must be one of "add", "move"']],
  "a wrong shared literal": [Versioned, { version: 2, op: "add", value: "" }, ["version: Must be 1"]],
  "a second tag": [TwoLevels, { type: "card", brand: "amex" }, missing("cid")],
  "an unknown second tag": [TwoLevels, { type: "card", brand: "x" }, ['brand: Must be one of "visa", "amex"']],
  "an unknown first tag": [TwoLevels, { type: "x", brand: "visa" }, ['type: Must be one of "card", "bank"']],
  "the second tag of another member": [TwoLevels, { type: "bank", brand: "visa" }, missing("iban")],
  classes: [Schemas.union(Dog, Cat), { kind: "cat", bark: "" }, missing("purr")],
  "classes and an unknown tag": [Schemas.union(Dog, Cat), { kind: "x" }, ['kind: Must be one of "dog", "cat"']],
  "a recursive union": [
    Tree,
    { kind: "node", children: [{ kind: "leaf" }, { kind: "twig" }] },
    [...missing("children[0].value"), 'children[1].kind: Must be one of "leaf", "node"']
  ],
  tuples: [
    Schemas.union(MoreSchemas.tuple(Literal("eq"), Text), MoreSchemas.tuple(Literal("not"), Schema.Boolean)),
    ["not", "x"],
    ["[1]: Must be a boolean"]
  ],
  "one tuple with a tag": [Schema.NullOr(MoreSchemas.tuple(Literal("eq"), Text)), ["ne", ""], ['[0]: Must be "eq"']],
  "an optional tag": [
    Schemas.union(Struct({ type: optional(Literal("a")), a: Text }), Struct({ type: Literal("b"), b: Text })),
    { a: 1 },
    ["a: Must be a string"]
  ],
  "an untagged member beside tagged ones": [
    Schemas.union(Card, Bank, Voucher),
    { voucher: 1 },
    ["voucher: Must be a string"]
  ],
  "an unknown tag beside an untagged member": [Schemas.union(Card, Bank, Cash, Voucher), { type: "x" }, [allTypes]],
  "no tags": [Contact, { phone: 5 }, ["phone: Must be a string"]],
  "an enumeration that is no tag": [Contact, { email: "", format: "pdf" }, ['format: Must be one of "html", "text"']],
  "more faults in the member that fits": [
    Schemas.union(Struct({ id: Text }), Struct({ first: Text, last: Text, city: Text })),
    { first: 1 },
    ["first: Must be a string", ...missing("last", "city")]
  ],
  "a nested union without tags": [
    Schemas.union(
      Voucher,
      Schemas.named(Schemas.union(Struct({ a: Text }), Struct({ b: Text, c: Text, d: Text })), "Inner")
    ),
    { voucher: 1 },
    ["voucher: Must be a string"]
  ],
  "one field of two types": [
    Schemas.union(Struct({ id: Text }), Struct({ id: Schema.Boolean })),
    { id: [] },
    ["id: Must be a string or a boolean"]
  ],
  "a tag one level down": [Wrapped, { data: { type: "visa" } }, missing("data.number", "data.cvc", "data.name")],
  "an unknown tag one level down": [
    Wrapped,
    { data: { type: "x" } },
    ['data.type: Must be one of "cash", "visa", "amex"']
  ],
  "arrays of different things": [
    Schemas.union(Schema.Array(Voucher), Schema.Array(Bank)),
    [{ type: "ach" }],
    missing("[0].iban")
  ],
  "JSON in a text": [MoreSchemas.json(Payment), '{"type":"ach"}', missing("iban")],
  "a value of no member's type": [Schemas.union(Card, Cash, Literal("none")), true, [': Must be an object or "none"']],
  "a number where its text is wanted": [optional(Schemas.numberFromString), 5, [": Must be a string"]],
  "a number or null": [Schema.NullOr(Schema.Number), "x", [": Must be a number or null"]]
}

describe.each([
  ["as it is", (schema) => schema],
  ["as JSON", Schemas.toJson]
])("a union, decoded %s", (_, prepare) => {
  it.each(Object.entries(cases))("gives true advice for %s", (_name, [schema, value, expected]) => {
    const inField = expected.map((line) => `it${/^[[:]/.test(line) ? "" : "."}${line}`)
    expect(advice(prepare(Struct({ it: schema })), { it: value })).toEqual(inField)
  })
})

it.each([
  "a tag with several values",
  "no tags",
  "more faults in the member that fits",
  "an unknown tag",
  "a nested union without tags",
  "classes"
])("finds the member for %s also where the issues hold no input", (name) => {
  const [schema, value, expected] = cases[name]
  const details = Detail.fromParseError(Schemas.failureOf(schema, value, { reportInput: false }))
  expect(details.map(({ field, reason }) => `${field}: ${reason}`)).toEqual(expected)
})
