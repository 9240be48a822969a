// The rule that a value broke, under the keywords of JSON Schema:
// https://json-schema.org/draft/2020-12/json-schema-validation
import { asText } from "../wire/json.js"

/** A kind of value, as JSON Schema names it. */
export type JsonType = "string" | "number" | "integer" | "boolean" | "array" | "object" | "null"

/** A value that a schema names exactly. */
export type Constant = string | number | bigint | boolean | null

/** The rule that a value broke, under its JSON Schema keywords. A rule with two bounds gives both. */
export interface Rule {
  readonly type?: JsonType | ReadonlyArray<JsonType>
  /** Every value that is allowed, also where that is just one. */
  readonly enum?: ReadonlyArray<Constant>
  /** For a field that takes some types and, beside them, some exact values. */
  readonly anyOf?: ReadonlyArray<Rule>
  readonly minLength?: number
  readonly maxLength?: number
  readonly pattern?: string
  /** Such as `uuid`, `email` or `date-time`. */
  readonly format?: string
  readonly minimum?: number
  readonly exclusiveMinimum?: number
  readonly maximum?: number
  readonly exclusiveMaximum?: number
  readonly multipleOf?: number
  /** The bounds of a date, in ISO 8601. */
  readonly formatMinimum?: string
  readonly formatExclusiveMinimum?: string
  readonly formatMaximum?: string
  readonly formatExclusiveMaximum?: string
  readonly minItems?: number
  readonly maxItems?: number
  readonly uniqueItems?: boolean
  readonly minProperties?: number
  readonly maxProperties?: number
}

/** Keywords as a validator gives them: unchecked, and maybe with others among them. */
export type Keywords = Readonly<Record<string, unknown>>

const dateBounds: Keywords = {
  minimum: "formatMinimum",
  exclusiveMinimum: "formatExclusiveMinimum",
  maximum: "formatMaximum",
  exclusiveMaximum: "formatExclusiveMaximum"
}

const entryOf = (keyword: string, value: unknown): readonly [unknown, unknown] | undefined => {
  if (keyword === "type") return value === "integer" ? [keyword, value] : undefined
  if (keyword === "pattern" || keyword === "format") return asText(value) ? [keyword, value] : undefined
  if (keyword === "uniqueItems") return value === true ? [keyword, value] : undefined
  if (keyword === "enum") return Array.isArray(value) ? [keyword, value] : undefined
  if (Object.hasOwn(dateBounds, keyword)) {
    if (value instanceof Date) return [dateBounds[keyword], value.toJSON()]
    // A bound that a JSON number cannot hold is left out, as a rounded one would be false.
    if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? [keyword, Number(value)] : undefined
  } else if (!/^((min|max)(Length|Items|Properties)|multipleOf)$/.test(keyword)) return undefined
  return Number.isFinite(value) ? [keyword, value] : undefined
}

/** The keywords that make up a rule, if there are any. */
export const ruleOf = (keywords: Keywords): Rule | undefined => {
  const entries = Object.entries(keywords)
    .map(([keyword, value]) => entryOf(keyword, value))
    .filter((entry) => entry !== undefined)
  return entries.length === 0 ? undefined : Object.fromEntries(entries)
}
