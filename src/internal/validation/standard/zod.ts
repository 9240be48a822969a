// The issues of zod 3 and 4.
import { asArray, asObject, asText } from "../../wire/json.js"
import { type Keywords, ruleOf } from "../rule.js"
import { type Dialect, expectedType, expectedValues, type RawIssue, type Reading, without } from "./dialect.js"

const boundsOf = (issue: RawIssue): Keywords => {
  const measured = issue.origin ?? issue.type
  const { minimum, maximum } = issue
  const [min, max] = issue.exact ? [minimum ?? maximum, minimum ?? maximum] : [minimum, maximum]
  if (measured === "string") return { minLength: min, maxLength: max }
  if (measured === "array" || measured === "set") return { minItems: min, maxItems: max }
  if (measured === "file") return {}
  const [low, high] = [min, max].map((bound) =>
    measured === "date" && typeof bound === "number" ? new Date(bound) : bound
  )
  return issue.inclusive === false ? { exclusiveMinimum: low, exclusiveMaximum: high } : { minimum: low, maximum: high }
}

const formatNames: Keywords = { url: "uri", datetime: "date-time" }

const formatOf = (issue: RawIssue): Keywords => {
  const name = asText(issue.format ?? issue.validation)
  if (name === "regex") return { pattern: asText(issue.pattern)?.replace(/^\/([^]*)\/\w*$/, "$1") }
  return name === undefined || /_with$|^includes$/.test(name) ? {} : { format: formatNames[name] ?? name }
}

/** Only an enum of zod 3 puts the value in its message. */
const safeMessageOf = ({ code, message, received }: RawIssue): string | undefined => {
  if (code !== "invalid_enum_value") return message
  const quotes = ["'", '"'].some((quote) => message.includes(`${quote}${received}${quote}`))
  return without(message, `, received '${received}'`) ?? (quotes ? undefined : message)
}

const verdictOf = (issue: RawIssue): Omit<Reading, "safeMessage"> | undefined => {
  switch (issue.code) {
    case "invalid_type": {
      const isMissing = issue.received === "undefined" || issue.message.endsWith("received undefined")
      return isMissing ? { code: "required" } : { code: "invalid_type", expected: expectedType(issue.expected) }
    }
    case "too_small":
    case "too_big":
      return { code: "out_of_range", rule: ruleOf(boundsOf(issue)) }
    case "invalid_format":
    case "invalid_string":
    case "invalid_date":
      return { code: "invalid_format", rule: ruleOf(formatOf(issue)) }
    case "not_multiple_of":
      return { code: "invalid_value", rule: ruleOf({ multipleOf: issue.divisor ?? issue.multipleOf }) }
    case "invalid_value":
    case "invalid_enum_value":
    case "invalid_union_discriminator":
      return { code: "invalid_value", expected: expectedValues(issue.values ?? issue.options) }
    case "invalid_literal":
      return { code: "invalid_value", expected: expectedValues([issue.expected]) }
    case "invalid_union":
      return {
        code: "invalid_value",
        expected: expectedValues(issue.options),
        members: asArray(issue.errors ?? issue.unionErrors).map((each) => asArray(asObject(each)?.issues ?? each)),
        isRelative: "errors" in issue,
        // zod says no more than this of a union, so anything else is the user's.
        isOwn: issue.message !== "Invalid input"
      }
    case "unrecognized_keys":
      return { code: "unexpected", keys: asArray(issue.keys).map(String) }
    case "custom":
    case "invalid_key":
    case "invalid_element":
    case "not_finite":
      return { code: "invalid_value" }
    default:
      return undefined
  }
}

export const zod: Dialect = (issue) => {
  const verdict = verdictOf(issue)
  if (verdict === undefined) return undefined
  // zod 4 has the input only with `reportInput`.
  const isMissing = "input" in issue && issue.input === undefined && /^invalid_(type|value)$/.test(`${issue.code}`)
  return {
    ...verdict,
    ...(isMissing && { code: "required" }),
    safeMessage: safeMessageOf(issue),
    received: issue.input
  }
}
