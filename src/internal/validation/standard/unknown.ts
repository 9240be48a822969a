// Issues that say nothing of where their message comes from, such as those of Effect's own Standard Schema and yup.
import { formatPath, type Path } from "../../wire/fieldPath.js"
import { asText } from "../../wire/json.js"
import type { ValidationCode } from "../verdict.js"
import type { RawIssue, Reading } from "./dialect.js"

// The standard has no codes, so these are the validators' own.
const codes: ReadonlyArray<readonly [RegExp, ValidationCode]> = [
  [/^(required|missing)$/, "required"],
  [/^(invalid_type|domain|string|number|boolean|object|array)$/, "invalid_type"],
  [/^(too_|min|max|exactLength|length|non_empty|[gl]t_value|after$|before$)/, "out_of_range"],
  [/^(invalid_(format|string|date)|pattern|regex|email|url|uuid|iso_)/, "invalid_format"]
]

export const codeOfName = (name: string): ValidationCode =>
  codes.find(([pattern]) => pattern.test(name))?.[1] ?? "invalid_value"

// How validators end a message with the value. A bare type name there gives nothing away.
const valueEnding =
  /(?:(?:[,:] |,? but )(?:received|actual|got|the final value was:) (?!(?:string|number|boolean|null|undefined|object|array|NaN)$)| \(was )[^]*$/i

// Effect's messages that have a value in them without quotes, or the text of a defect.
const valueInside =
  /^(Unable to (de|en)code|Invalid (data|character)|Unexpected (key with value|token)|\w*Error: )|match the input /

const quotation = /(?<![\p{L}\p{N}])(["'`])([^]*?)\1/gu

const safeMessageOf = (message: string, path: Path): string | undefined => {
  if (valueInside.test(message)) return undefined
  const head = message.replace(valueEnding, "")
  // Where the value came last, what is quoted after these words is what the schema takes.
  const unexplained = head === message ? head : head.replace(/(expected|must be)[^]*/i, "")
  const names = [formatPath(path), String(path.at(-1))]
  return Array.from(unexplained.matchAll(quotation)).every(([, , text = ""]) => names.includes(text)) ? head : undefined
}

export const readUnknown = (issue: RawIssue, path: Path): Reading => {
  const { message } = issue
  const isMissing = issue.received === "undefined" || /received undefined$|^is missing$|^Missing key$/.test(message)
  const isUnexpected = /^(is unexpected|Expected no excess property|Unexpected key with value)/.test(message)
  const named = codeOfName(asText(issue.code) ?? asText(issue.type) ?? "")
  return {
    code: isMissing ? "required" : isUnexpected ? "unexpected" : named,
    safeMessage: safeMessageOf(message, path),
    received: issue.input
  }
}

/** Effect 3 gives an issue for each member of a union, and each names only what that member takes. */
export const alternativeIn = (message: string): string | undefined => /^Expected ([^]*?), actual /.exec(message)?.[1]
