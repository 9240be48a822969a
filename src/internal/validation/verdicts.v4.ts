// What to say when one of Effect's filters refuses a value.
import type * as AST from "effect/SchemaAST"
import { attempt } from "../wire/attempt.js"
import { cached } from "../wire/cached.js"
import { asObject } from "../wire/json.js"
import { type Keywords, ruleOf } from "./rule.js"
import { builtInName, textIn } from "./shapeOf.js"
import {
  broken,
  codeOfFilter,
  describedAs,
  invalidValue,
  mustBe,
  unreadableAs,
  type Verdict,
  withMessage
} from "./verdict.js"

type Filter = AST.Filter<unknown>

const boundsOf = (payload: Keywords): Keywords => ({
  ...payload,
  ...(payload.exclusiveMinimum === true && { minimum: undefined, exclusiveMinimum: payload.minimum }),
  ...(payload.exclusiveMaximum === true && { maximum: undefined, exclusiveMaximum: payload.maximum })
})

/** The parameters of the filters that we have a sentence for, in the words of JSON Schema. */
const keywordsOf = (name: string, payload: Keywords, isArray: boolean): Keywords => {
  const [min, max] = isArray ? ["minItems", "maxItems"] : ["minLength", "maxLength"]
  if (/Length/.test(name))
    return { [min]: payload.minLength ?? payload.minimum, [max]: payload.maxLength ?? payload.maximum }
  if (name === "isInt") return { type: "integer" }
  if (name === "isUUID") return { format: "uuid" }
  if (name === "isPattern") return { pattern: payload.source }
  if (name === "isMultipleOf") return { multipleOf: payload.divisor }
  return /^is(Between|(Greater|Less)Than(OrEqualTo)?)$/.test(name) ? boundsOf(payload) : {}
}

/** The keywords of any other filter. Those of dates and bigints have no JSON Schema, and keep their bounds as text. */
const otherKeywordsOf = ({ annotations }: Filter, name: string, payload: Keywords, type: string): Keywords => {
  const read = name.endsWith("Date") ? (text: string) => new Date(text) : name.endsWith("BigInt") ? BigInt : undefined
  if (read && /Between|Than/.test(name)) {
    const bounds = Object.entries(boundsOf(payload))
    return Object.fromEntries(bounds.map(([key, bound]) => [key, typeof bound === "string" ? read(bound) : bound]))
  }
  const describe: unknown = annotations?.toJsonSchema
  const described: unknown = typeof describe === "function" ? attempt(() => describe({ type, schemas: [] })) : undefined
  return asObject([described].flat()[0]) ?? {}
}

/** On any filter of Effect's but a pattern, a description of the user's documents the field and not the rule. */
const ownDescriptionOf = ({ annotations }: Filter, name: string): string | undefined => {
  if (name !== "" && name !== "isPattern") return undefined
  const expected = textIn(annotations, "expected")
  const isOwn = expected !== undefined && !expected.startsWith("a string matching the RegExp")
  if (isOwn) return name === "" ? undefined : expected
  return textIn(annotations, "description")
}

const verdictFor = (type: "array" | "object" | "string") =>
  cached((filter: Filter): Verdict => {
    const { annotations } = filter
    const name = builtInName(annotations)
    const payload = asObject(asObject(annotations?.representation)?.payload) ?? {}
    const described = (): Verdict => {
      if (name === "isFinite" || name === "isStringFinite") return unreadableAs("number")
      const rule = ruleOf(otherKeywordsOf(filter, name, payload, type))
      const expected = textIn(annotations, "expected")
      return expected ? mustBe(codeOfFilter(name), expected, rule) : { ...invalidValue, rule }
    }
    const verdict = broken(keywordsOf(name, payload, type === "array")) ?? described()
    return withMessage(describedAs(verdict, ownDescriptionOf(filter, name)), textIn(annotations))
  })

const verdicts = { array: verdictFor("array"), object: verdictFor("object"), string: verdictFor("string") }

/** `checked` is the schema that the filter is on: a length is one of characters or of items. */
export const filterVerdict = (filter: Filter, checked: AST.AST | undefined, value: unknown): Verdict => {
  if (checked?._tag === "Arrays" || Array.isArray(value)) return verdicts.array(filter)
  return checked?._tag === "Objects" ? verdicts.object(filter) : verdicts.string(filter)
}
