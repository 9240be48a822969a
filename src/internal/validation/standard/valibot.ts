import { asText } from "../../wire/json.js"
import { type Keywords, ruleOf } from "../rule.js"
import { type Dialect, expectedType, type RawIssue, without } from "./dialect.js"
import { codeOfName } from "./unknown.js"

const keywordsOf = ({ type, requirement, input }: RawIssue): Keywords => {
  const [min, max] = Array.isArray(input) ? ["minItems", "maxItems"] : ["minLength", "maxLength"]
  const keywords: Readonly<Record<string, Keywords>> = {
    min_length: { [min]: requirement },
    max_length: { [max]: requirement },
    length: { [min]: requirement, [max]: requirement },
    non_empty: { [min]: 1 },
    min_value: { minimum: requirement },
    max_value: { maximum: requirement },
    gt_value: { exclusiveMinimum: requirement },
    lt_value: { exclusiveMaximum: requirement },
    multiple_of: { multipleOf: requirement },
    integer: { type: "integer" },
    regex: { pattern: requirement instanceof RegExp ? requirement.source : undefined },
    email: { format: "email" },
    url: { format: "uri" },
    uuid: { format: "uuid" }
  }
  return keywords[`${type}`] ?? {}
}

/** Valibot's own messages have `received` at their end, and its translations somewhere inside. */
const safeMessageOf = ({ message, received, lang, input }: RawIssue): string | undefined => {
  const cut = without(message, ` but received ${received}`) ?? without(message, `: Received ${received}`)
  const mayQuote = lang !== undefined || typeof input === "string"
  return (
    cut ??
    (mayQuote && message.includes(typeof input === "string" ? `"${input}"` : `${received}`) ? undefined : message)
  )
}

export const valibot: Dialect = (issue) => {
  const type = asText(issue.type)
  if (type === undefined || typeof issue.kind !== "string" || typeof issue.received !== "string") return undefined
  const common = { safeMessage: safeMessageOf(issue), received: issue.input }
  if (issue.received === "undefined") return { ...common, code: "required", safeMessage: issue.message }
  if (type === "strict_object" && issue.expected === "never") return { ...common, code: "unexpected" }
  const expected = issue.kind === "schema" ? expectedType(type) : undefined
  return { ...common, code: codeOfName(type), expected, rule: ruleOf(keywordsOf(issue)) }
}
