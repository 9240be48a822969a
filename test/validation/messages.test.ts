import { S } from "#harness"
import { Schema } from "effect"
import { Detail } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { advice, detailsOf, M } from "./schemas.js"

const reasonFor = (schema, value) => detailsOf(Schema.Struct({ a: schema }), { a: value })[0].reason

describe("a message of the user's", () => {
  it.each(["That name is already registered", "Must be JSON", "Unable to find al", "Invalid input", "al"])(
    "is sent as written: %s",
    (message) => {
      const schemas = [
        M.checkEffect(Schema.String, message),
        M.refusing(message),
        S.filter(Schema.String, () => message),
        S.minLength(5, message),
        M.withMessage(Schema.Boolean, message),
        Schema.optional(M.withMessage(Schema.Boolean, message)),
        M.withMessage(S.literals("x", "y"), message)
      ]
      expect(schemas.map((schema) => reasonFor(schema, "al"))).toEqual(schemas.map(() => message))
    }
  )

  it("is kept on a tag that the parser skipped its member for", () => {
    const Consent = Schema.NullOr(Schema.Struct({ terms: M.withMessage(Schema.Literal(true), "Accept the terms") }))
    expect(advice(Consent, { terms: false })).toEqual(["terms: Accept the terms"])
  })

  it("is for its filter alone", () => {
    expect(reasonFor(Schema.optional(S.minLength(5, "Too short")), 1)).toBe("Must be a string")
  })
})

describe("our own sentence", () => {
  it("does not ask for the type that a checked value already has", () => {
    expect(reasonFor(M.checkEffect(Schema.String, false), "al")).toBe("The value is not valid")
    expect(reasonFor(M.checkEffect(S.numberFromString, false), "1")).toBe("The value is not valid")
  })

  it("stands in for every message of Effect's that quotes the value", () => {
    const schemas = Object.entries({ ...Schema, json: M.json(Schema.Number) }).filter(([, each]) =>
      Schema.isSchema(each)
    )
    expect(schemas.length).toBeGreaterThan(50)
    for (const [name, schema] of schemas) {
      for (const value of ["§§§ %§", -987654.25]) {
        const failure = S.failureOf(S.toJson(schema), value)
        if (failure) expect(JSON.stringify(Detail.fromParseError(failure)), name).not.toMatch(/§§|character §|987654/)
      }
    }
  })
})

describe("constraints", () => {
  it.each([
    [S.minLength(8), "a", { minLength: 8 }],
    [S.minLength(8, "Longer, please"), "a", { minLength: 8 }],
    [M.maxLength(2), "abc", { maxLength: 2 }],
    [M.greaterThan(3), 1, { exclusiveMinimum: 3 }],
    [S.between(1, 9), 10, { minimum: 1, maximum: 9 }],
    [Schema.Int, 1.5, { type: "integer" }],
    [S.nonEmpty(Schema.String), [], { minItems: 1 }],
    [S.pattern(/^a+$/), "b", { pattern: "^a+$" }],
    [S.uuid, "b", { format: "uuid" }],
    [S.date, "b", { format: "date-time" }],
    [M.after(new Date(0)), "1960-01-01", { formatExclusiveMinimum: "1970-01-01T00:00:00.000Z" }],
    [M.bigintBelow(5n), "7", { exclusiveMaximum: 5 }],
    [S.numberFromString, "b", { type: "number" }],
    [S.literals("a", "b"), "c", { enum: ["a", "b"] }],
    [Schema.Literal(true), "c", { enum: [true] }],
    [Schema.String, 1, { type: "string" }],
    [Schema.NullOr(Schema.String), 1, { type: ["string", "null"] }],
    [S.union(Schema.Boolean, Schema.Literal("auto")), 1, { anyOf: [{ type: "boolean" }, { enum: ["auto"] }] }],
    [S.filter(Schema.String, () => "No"), "a", undefined]
  ])("puts the broken rule in meta, only when asked (%#)", (schema, a, rule) => {
    const meta = (options) => detailsOf(Schema.Struct({ a: schema }), { a }, options).map((detail) => detail.meta)
    expect(meta({ constraints: true })).toEqual([rule])
    expect(meta({ constraints: true, echoValues: true })).toEqual([{ ...rule, received: a }])
    expect(meta({})).toEqual([undefined])
  })
})
