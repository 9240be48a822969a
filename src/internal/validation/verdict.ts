// The sentences and codes of validation details. A verdict says what is wrong with a value, and a finding adds where.
// No sentence here quotes the value.
import { type Constant, type JsonType, type Keywords, type Rule, ruleOf } from "./rule.js"

/** The code of a detail that comes from validation. */
export type ValidationCode =
  | "required"
  | "invalid_type"
  | "invalid_format"
  | "out_of_range"
  | "invalid_value"
  | "unexpected"

/** What a schema would have taken: kinds of value and exact values. */
export interface Expectation {
  readonly types: ReadonlyArray<JsonType>
  readonly values: ReadonlyArray<Constant>
}

/** What is wrong with a value. */
export interface Verdict {
  readonly code: ValidationCode
  readonly reason: string
  readonly rule?: Rule | undefined
  /** Set where the value is of another type than the schema's, or none of its exact values. */
  readonly expected?: Expectation | undefined
  /** Whether the reason is the user's own message, which nothing may replace. */
  readonly isOwn?: boolean | undefined
}

export const required: Verdict = { code: "required", reason: "A value is required" }

export const unexpected: Verdict = { code: "unexpected", reason: "This field is not allowed" }

export const invalidValue: Verdict = { code: "invalid_value", reason: "The value is not valid" }

export const invalidFormat: Verdict = { code: "invalid_format", reason: "The value is not in the expected format" }

export const mustBe = (code: ValidationCode, what: string, rule?: Rule): Verdict => ({
  code,
  reason: `Must be ${what}`,
  rule
})

export const withMessage = (verdict: Verdict, message: string | undefined): Verdict =>
  message ? { ...verdict, reason: message, isOwn: true } : verdict

const typeName = (type: JsonType): string => (type === "null" ? type : `${/^[aio]/.test(type) ? "an" : "a"} ${type}`)

/** The verdict on a text that does not spell a value of this type. */
export const unreadableAs = (type: JsonType): Verdict => mustBe("invalid_format", typeName(type), { type })

export const anyOf = (expectations: ReadonlyArray<Expectation>): Expectation => ({
  types: [...new Set(expectations.flatMap(({ types }) => types))],
  values: [...new Set(expectations.flatMap(({ values }) => values))]
})

const ruleOfTypes = ({ types, values }: Expectation): Rule => {
  const all: ReadonlyArray<JsonType> = values.includes(null) ? [...types, "null"] : types
  const type = all.length === 1 && all[0] ? all[0] : all
  const others = values.filter((value) => value !== null)
  return others.length === 0 ? { type } : { anyOf: [{ type }, { enum: others }] }
}

const maxListedValues = 20

export const mismatch = (expected: Expectation): Verdict => {
  const { types, values } = expected
  const listed = values
    .slice(0, maxListedValues)
    .map((value) => (typeof value === "string" ? JSON.stringify(value) : String(value)))
  if (values.length > maxListedValues) listed.push("…")
  if (types.length > 0)
    return {
      ...mustBe("invalid_type", [...types.map(typeName), ...listed].join(" or "), ruleOfTypes(expected)),
      expected
    }
  if (values.length === 0) return { ...invalidValue, expected }
  const what = values.length === 1 ? listed.join() : `one of ${listed.join(", ")}`
  return { ...mustBe("invalid_value", what, { enum: values }), expected }
}

const counted = (count: unknown, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`

const span = (min: unknown, max: unknown, noun: string): string | undefined => {
  if (min === undefined) return max === undefined ? undefined : `at most ${counted(max, noun)}`
  if (max === undefined) return `at least ${counted(min, noun)}`
  return min === max ? `exactly ${counted(min, noun)}` : `${min} to ${counted(max, noun)}`
}

const bounds = {
  minimum: "at least",
  exclusiveMinimum: "greater than",
  maximum: "at most",
  exclusiveMaximum: "less than"
}

/** The verdict on a value that breaks a constraint, if we have a sentence for its keywords. */
export const broken = (keywords: Keywords): Verdict | undefined => {
  const rule = ruleOf(keywords)
  const length = span(keywords.minLength, keywords.maxLength, "character")
  if (length) return mustBe("out_of_range", `${length} long`, rule)
  const items = span(keywords.minItems, keywords.maxItems, "item")
  if (items) return { code: "out_of_range", reason: `Must have ${items}`, rule }
  const range = Object.entries(bounds)
    .filter(([keyword]) => keywords[keyword] !== undefined)
    .map(([keyword, words]) => `${words} ${keywords[keyword]}`)
  if (range.length > 0) return mustBe("out_of_range", range.join(" and "), rule)
  if (keywords.type === "integer") return mustBe("invalid_type", "an integer", rule)
  if (keywords.multipleOf !== undefined) return mustBe("invalid_value", `a multiple of ${keywords.multipleOf}`, rule)
  if (keywords.format === "uuid") return mustBe("invalid_format", "a UUID", { format: "uuid" })
  if (keywords.pattern === undefined) return undefined
  return { code: "invalid_format", reason: `Must match the pattern ${keywords.pattern}`, rule }
}

/** The code for one of Effect's own filters, from its name. */
export const codeOfFilter = (name: string): ValidationCode => {
  if (/Between|Than|Min|Max|Length|Count|Positive|Negative/.test(name)) return "out_of_range"
  return /Pattern|[UG][UL]ID|With|Includ|cased|apitalized|Trimmed|Valid|Finite|NaN|Base64|String/.test(name)
    ? "invalid_format"
    : "invalid_value"
}

export const tooFewItems = (minItems: number): Verdict => broken({ minItems }) ?? required

/**
 * Says what is wanted in the words of a filter's own description, which Effect expects to be such as "an IP address".
 * The code and the rule stay.
 */
export const describedAs = (verdict: Verdict, description: string | undefined): Verdict => {
  if (!description) return verdict
  if (/^must /i.test(description)) return { ...verdict, reason: `M${description.slice(1)}` }
  const isPhrase = /^(\p{Ll}|An? )/u.test(description)
  const phrase = description.charAt(0).toLowerCase() + description.slice(1)
  return { ...verdict, reason: isPhrase ? `Must be ${phrase}` : `Must fit the description: ${description}` }
}
