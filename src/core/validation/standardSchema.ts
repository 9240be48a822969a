import { asArray, asText } from "../json.js"
import { type Finding, invalidValue, required, unexpected, type ValidationCode } from "./finding.js"

/** An issue from a Standard Schema validator, such as zod, Valibot or ArkType. */
export interface Issue {
  readonly message: string
  readonly path?: ReadonlyArray<PropertyKey | { readonly key: unknown }> | undefined
}

// The standard has no codes, so these are the validators' own.
const codes: ReadonlyArray<readonly [RegExp, ValidationCode]> = [
  [/^(required|missing)$/, "required"],
  [/^(invalid_type|domain|string|number|boolean|object|array)$/, "invalid_type"],
  [/^(too_|min|max|exactLength|length|non_empty)/, "out_of_range"],
  [/^(invalid_(format|string|date)|pattern|regex|email|url|uuid|iso_)/, "invalid_format"]
]

// Some validators end a message with the value. A bare type name there gives nothing away.
const echo =
  /(?:(?:[,:] | but )(?:received|actual) (?!(?:string|number|boolean|null|undefined|object|array|NaN)$)| \(was )[^]*$/i

export const findingsOfIssue = (issue: Issue, echoValues: boolean | undefined): ReadonlyArray<Finding> => {
  const own = (name: string): unknown => Reflect.get(issue, name)
  const path = Array.from(issue.path ?? [], (segment) => {
    const key = typeof segment === "object" ? segment.key : segment
    return typeof key === "number" ? key : String(key)
  })
  const name = asText(own("code")) ?? asText(own("type")) ?? ""
  if (name === "unrecognized_keys")
    return asArray(own("keys")).map((key) => ({ ...unexpected, path: [...path, String(key)] }))
  const isMissing = own("received") === "undefined" || /received undefined$|^is missing$/.test(issue.message)
  const code = isMissing ? required.code : (codes.find(([pattern]) => pattern.test(name))?.[1] ?? invalidValue.code)
  const reason = echoValues ? issue.message : issue.message.replace(echo, "")
  return [{ path, code, reason: reason || invalidValue.reason, received: own("input") }]
}
