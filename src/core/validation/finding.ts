import { type Detail, toDetails } from "../detail.js"
import { formatPath, type Path } from "../fieldPath.js"

/** The code of a detail that comes from validation. */
export type ValidationCode =
  | "required"
  | "invalid_type"
  | "invalid_format"
  | "out_of_range"
  | "invalid_value"
  | "unexpected"

export interface Verdict {
  readonly code: ValidationCode
  readonly reason: string
}

/** What a schema would have taken: kinds of value ("a string") and exact values. */
export interface Expectation {
  readonly types: ReadonlyArray<string>
  readonly values: ReadonlyArray<unknown>
}

/** One validation failure, whichever validator found it. */
export interface Finding extends Verdict {
  readonly path: Path
  readonly received?: unknown
}

/** Options for making details from a validator's failure. */
export interface ValidationOptions {
  /** The `domain` of each detail. */
  readonly domain?: string | undefined
  /** Adds the rejected value as `meta.received`. Off by default: it may be a password. */
  readonly echoValues?: boolean | undefined
}

export const required: Verdict = { code: "required", reason: "A value is required" }

export const unexpected: Verdict = { code: "unexpected", reason: "This field is not allowed" }

export const invalidValue: Verdict = { code: "invalid_value", reason: "The value is not valid" }

export const mustBe = (code: ValidationCode, what: string): Verdict => ({ code, reason: `Must be ${what}` })

export const withMessage = (verdict: Verdict, message: string | undefined): Verdict =>
  message ? { code: verdict.code, reason: message } : verdict

export const findingAt = (path: Path, received: unknown, verdict: Verdict, message?: string): Finding => ({
  code: verdict.code,
  reason: message || verdict.reason,
  path,
  received
})

export const anyOf = (expectations: ReadonlyArray<Expectation>): Expectation => ({
  types: [...new Set(expectations.flatMap(({ types }) => types))],
  values: [...new Set(expectations.flatMap(({ values }) => values))]
})

const maxListedValues = 20

export const mismatch = ({ types, values }: Expectation): Verdict => {
  const listed = values
    .slice(0, maxListedValues)
    .map((value) => (typeof value === "string" ? JSON.stringify(value) : String(value)))
  if (values.length > maxListedValues) listed.push("…")
  if (types.length > 0) return mustBe("invalid_type", [...types, ...listed].join(" or "))
  if (values.length === 0) return invalidValue
  return mustBe("invalid_value", values.length === 1 ? listed.join() : `one of ${listed.join(", ")}`)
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

/** The verdict on a value that breaks a constraint, which is given in the words of JSON Schema. */
export const broken = (constraint: Readonly<Record<string, unknown>>): Verdict | undefined => {
  const length = span(constraint.minLength, constraint.maxLength, "character")
  if (length) return mustBe("out_of_range", `${length} long`)
  const items = span(constraint.minItems, constraint.maxItems, "item")
  if (items) return { code: "out_of_range", reason: `Must have ${items}` }
  const range = Object.entries(bounds)
    .filter(([keyword]) => constraint[keyword] !== undefined)
    .map(([keyword, words]) => `${words} ${constraint[keyword]}`)
  if (range.length > 0) return mustBe("out_of_range", range.join(" and "))
  if (constraint.type === "integer") return mustBe("invalid_type", "an integer")
  if (constraint.multipleOf !== undefined) return mustBe("invalid_value", `a multiple of ${constraint.multipleOf}`)
  if (constraint.format === "uuid") return mustBe("invalid_format", "a UUID")
  if (constraint.pattern !== undefined) {
    return { code: "invalid_format", reason: `Must match the pattern ${constraint.pattern}` }
  }
  return undefined
}

/** The code for one of Effect's own filters, from its name. */
export const codeOfFilter = (name: string): ValidationCode => {
  if (/Between|Than|Min|Max|Length|Count|Positive|Negative/.test(name)) return "out_of_range"
  return /Pattern|[UG][UL]ID|With|Includes|cased|apitalized|Trimmed|Valid|Finite|NaN|Base64|String/.test(name)
    ? "invalid_format"
    : "invalid_value"
}

/** One detail for each field: the first. Findings about the whole value are all kept, as each is its own rule. */
export const detailsOfFindings = (
  findings: ReadonlyArray<Finding>,
  options: ValidationOptions = {}
): ReadonlyArray<Detail> => {
  const details = new Map<string, Detail>()
  for (const { path, code, reason, received } of findings) {
    const field = formatPath(path)
    const key = field || ` ${reason}`
    if (details.has(key)) continue
    const meta = options.echoValues && received !== undefined ? { received } : undefined
    details.set(key, { domain: options.domain, code, field, reason, meta })
  }
  return toDetails([...details.values()])
}

/** Of the members of a union that a value could have been meant as, the one that it came closest to. */
export const closest = (members: ReadonlyArray<ReadonlyArray<Finding>>): ReadonlyArray<Finding> =>
  members.reduce((best, member) => (member.length < best.length ? member : best))
