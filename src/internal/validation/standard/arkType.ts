// The issues of ArkType 2 and 3.
import { asArray, asObject, asText } from "../../wire/json.js"
import { type Keywords, ruleOf } from "../rule.js"
import type { Expectation } from "../verdict.js"
import { type Dialect, expectedType, expectedValues, type RawIssue, without } from "./dialect.js"
import { codeOfName } from "./unknown.js"

const keywordsOf = ({ code, rule, exclusive, data }: RawIssue): Keywords => {
  const [min, max] = Array.isArray(data) ? ["minItems", "maxItems"] : ["minLength", "maxLength"]
  const keywords: Readonly<Record<string, Keywords>> = {
    minLength: { [min]: rule },
    maxLength: { [max]: rule },
    exactLength: { [min]: rule, [max]: rule },
    min: { [exclusive ? "exclusiveMinimum" : "minimum"]: rule },
    max: { [exclusive ? "exclusiveMaximum" : "maximum"]: rule },
    after: { minimum: rule },
    before: { maximum: rule },
    divisor: rule === 1 ? { type: "integer" } : { multipleOf: rule },
    pattern: { pattern: rule }
  }
  return keywords[`${code}`] ?? {}
}

const expectationOf = ({ code, unit, domain, discriminantKind, cases }: RawIssue): Expectation | undefined => {
  if (code === "unit") return expectedValues([unit])
  return discriminantKind === "unit" ? expectedValues(cases) : expectedType(domain)
}

const hasOwnMessage = ({ meta, input }: RawIssue): boolean =>
  [meta, input].some((config) => asObject(config)?.message !== undefined)

/** ArkType's own messages say what was expected, and then in brackets what was there. */
const safeMessageOf = (issue: RawIssue): string | undefined => {
  const { message, expected, actual } = issue
  if (hasOwnMessage(issue)) return message
  const head = `must be ${expected}`
  const end = message.indexOf(`${head} (`)
  if (end >= 0) return message.slice(0, end + head.length)
  if (message.endsWith(head)) return message
  return without(message, ` (was ${actual})`) ?? (actual && message.includes(`${actual}`) ? undefined : message)
}

export const arkType: Dialect = (issue) => {
  const code = asText(issue.code)
  if (code === undefined || !("data" in issue && "expected" in issue && "actual" in issue)) return undefined
  // Both hold further issues: a union one for each member, an intersection one for each broken rule.
  if (code === "union" || code === "intersection") {
    const inner = asArray(issue.errors)
    const isOwn = hasOwnMessage(issue)
    const members = code === "union" ? inner.map((each) => [each]) : [inner]
    return { code: "invalid_value", members, isOwn, safeMessage: isOwn ? issue.message : undefined }
  }
  const safeMessage = safeMessageOf(issue)
  // Here `data` is the whole object that lacks the field, so it is not given as the value received.
  if (code === "required" || issue.absent === true) return { code: "required", safeMessage }
  return {
    code: codeOfName(code),
    safeMessage,
    received: issue.data,
    rule: ruleOf(keywordsOf(issue)),
    expected: expectationOf(issue)
  }
}
