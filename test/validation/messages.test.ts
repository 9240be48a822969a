import { Schemas } from "#harness"
import { Schema } from "effect"
import { Detail } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { advice, detailsOf, MoreSchemas } from "./schemas.js"

const reasonFor = (schema, value) => detailsOf(Schema.Struct({ a: schema }), { a: value })[0].reason

describe("a message of the user's", () => {
  it.each(["That name is already registered", "Must be JSON", "Unable to find al", "Invalid input", "al"])(
    "is sent as written: %s",
    (message) => {
      const schemas = [
        MoreSchemas.checkEffect(Schema.String, message),
        MoreSchemas.refusing(message),
        Schemas.filter(Schema.String, () => message),
        Schemas.minLength(5, message),
        MoreSchemas.withMessage(Schema.Boolean, message),
        Schema.optional(MoreSchemas.withMessage(Schema.Boolean, message)),
        MoreSchemas.withMessage(Schemas.literals("x", "y"), message)
      ]
      expect(schemas.map((schema) => reasonFor(schema, "al"))).toEqual(schemas.map(() => message))
    }
  )

  it("is kept on a tag that the parser skipped its member for", () => {
    const Consent = Schema.NullOr(
      Schema.Struct({ terms: MoreSchemas.withMessage(Schema.Literal(true), "Accept the terms") })
    )
    expect(advice(Consent, { terms: false })).toEqual(["terms: Accept the terms"])
  })

  it("is for its filter alone", () => {
    expect(reasonFor(Schema.optional(Schemas.minLength(5, "Too short")), 1)).toBe("Must be a string")
  })
})

describe("our own sentence", () => {
  it("does not ask for the type that a checked value already has", () => {
    expect(reasonFor(MoreSchemas.checkEffect(Schema.String, false), "al")).toBe("The value is not valid")
    expect(reasonFor(MoreSchemas.checkEffect(Schemas.numberFromString, false), "1")).toBe("The value is not valid")
  })

  it("stands in for every message of Effect's that quotes the value", () => {
    const schemas = Object.entries({ ...Schema, json: MoreSchemas.json(Schema.Number) }).filter(([, each]) =>
      Schema.isSchema(each)
    )
    expect(schemas.length).toBeGreaterThan(50)
    for (const [name, schema] of schemas) {
      for (const value of ["§§§ %§", -987654.25]) {
        const failure = Schemas.failureOf(Schemas.toJson(schema), value)
        if (failure) expect(JSON.stringify(Detail.fromParseError(failure)), name).not.toMatch(/§§|character §|987654/)
      }
    }
  })
})

describe("constraints", () => {
  it.each([
    [Schemas.minLength(8), "a", { minLength: 8 }],
    [Schemas.minLength(8, "Longer, please"), "a", { minLength: 8 }],
    [MoreSchemas.maxLength(2), "abc", { maxLength: 2 }],
    [MoreSchemas.greaterThan(3), 1, { exclusiveMinimum: 3 }],
    [Schemas.between(1, 9), 10, { minimum: 1, maximum: 9 }],
    [Schema.Int, 1.5, { type: "integer" }],
    [Schemas.nonEmpty(Schema.String), [], { minItems: 1 }],
    [Schemas.pattern(/^a+$/), "b", { pattern: "^a+$" }],
    [Schemas.uuid, "b", { format: "uuid" }],
    [Schemas.date, "b", { format: "date-time" }],
    [MoreSchemas.after(new Date(0)), "1960-01-01", { formatExclusiveMinimum: "1970-01-01T00:00:00.000Z" }],
    [MoreSchemas.bigintBelow(5n), "7", { exclusiveMaximum: 5 }],
    [Schemas.numberFromString, "b", { type: "number" }],
    [Schemas.literals("a", "b"), "c", { enum: ["a", "b"] }],
    [Schema.Literal(true), "c", { enum: [true] }],
    [Schema.String, 1, { type: "string" }],
    [Schema.NullOr(Schema.String), 1, { type: ["string", "null"] }],
    [Schemas.union(Schema.Boolean, Schema.Literal("auto")), 1, { anyOf: [{ type: "boolean" }, { enum: ["auto"] }] }],
    [Schemas.filter(Schema.String, () => "No"), "a", undefined]
  ])("puts the broken rule in meta, only when asked (%#)", (schema, a, rule) => {
    const meta = (options) => detailsOf(Schema.Struct({ a: schema }), { a }, options).map((detail) => detail.meta)
    expect(meta({ constraints: true })).toEqual([rule])
    expect(meta({ constraints: true, echoValues: true })).toEqual([{ ...rule, received: a }])
    expect(meta({})).toEqual([undefined])
  })
})
