// Makes findings of the issues of any Standard Schema validator: https://standardschema.dev
//
// The standard promises only a message and a path, and messages often quote the value. A dialect reads what one
// validator adds to that, such as its code and its bounds, and says how much of the message is safe to send.
import { formatPath, type Path } from "../../wire/fieldPath.js"
import { isObject } from "../../wire/json.js"
import { closest } from "../closest.js"
import { type Finding, Findings } from "../finding.js"
import { broken, invalidFormat, invalidValue, mismatch, required, unexpected, type Verdict } from "../verdict.js"
import { arkType } from "./arkType.js"
import type { RawIssue, Reading } from "./dialect.js"
import { alternativeIn, readUnknown } from "./unknown.js"
import { valibot } from "./valibot.js"
import { zod } from "./zod.js"

/** An issue from a Standard Schema validator, such as zod, Valibot or ArkType. */
export interface Issue {
  readonly message: string
  readonly path?: ReadonlyArray<PropertyKey | { readonly key: unknown }> | undefined
}

const isIssue = (u: unknown): u is Issue & RawIssue => isObject(u) && typeof u.message === "string"

const pathOf = (issue: Issue): Path =>
  Array.from(issue.path ?? [], (segment) => {
    const key = typeof segment === "object" ? segment.key : segment
    return typeof key === "number" ? key : String(key)
  })

/** What we would say, for when the validator's message cannot be sent. */
const ourVerdict = ({ code, expected, rule }: Reading): Verdict => {
  if (code === "required") return required
  if (code === "unexpected") return unexpected
  const known = expected ? mismatch(expected) : broken({ ...rule })
  return { ...(known ?? (code === "invalid_format" ? invalidFormat : invalidValue)), rule: known?.rule ?? rule }
}

const findingsOf = (issue: unknown, base: Path, echoValues: boolean): ReadonlyArray<Finding> => {
  if (!isIssue(issue)) return []
  const path = [...base, ...pathOf(issue)]
  const reading = arkType(issue) ?? valibot(issue) ?? zod(issue) ?? readUnknown(issue, path)
  const { code, keys, members, received, isOwn } = reading
  if (keys) return keys.map((key) => ({ ...unexpected, path: [...path, key] }))
  const ours = ourVerdict(reading)
  const reason = (echoValues ? issue.message : reading.safeMessage) || ours.reason
  const finding = { ...ours, code, reason, path, received }
  if (!members?.length) return [finding]
  const inner = members.map((member) => {
    const findings = new Findings(Infinity)
    for (const each of member) findings.addAll(findingsOf(each, reading.isRelative ? path : base, echoValues))
    return findings.list
  })
  const meant = closest(inner, path.length)
  const here = meant.find((each) => each.path.length === path.length)
  const inside = meant.filter((each) => each.path.length > path.length)
  return isOwn || meant.length === 0 ? [{ ...finding, rule: here?.rule, isOwn }, ...inside] : meant
}

/** Joins the issues that a union's members have about one field into one, which is true of the union. */
const withAlternativesJoined = (issues: ReadonlyArray<Issue>): ReadonlyArray<Issue> => {
  const alternatives = new Map<string, Set<string>>()
  for (const issue of issues) {
    const alternative = alternativeIn(issue.message)
    if (alternative === undefined || alternative === "undefined") continue
    const field = formatPath(pathOf(issue))
    alternatives.set(field, (alternatives.get(field) ?? new Set<string>()).add(alternative))
  }
  if (alternatives.size === 0) return issues
  return issues.map((issue) => {
    const own = alternativeIn(issue.message)
    const all = own && alternatives.get(formatPath(pathOf(issue)))
    if (!all || all.size < 2) return issue
    return { ...issue, message: `Expected ${[...all].join(" or ")}${issue.message.slice(`Expected ${own}`.length)}` }
  })
}

export const findingsOfIssues = (issues: ReadonlyArray<Issue>, echoValues = false): ReadonlyArray<Finding> => {
  const findings = new Findings(Infinity)
  for (const issue of withAlternativesJoined(Array.from(issues))) findings.addAll(findingsOf(issue, [], echoValues))
  return findings.list
}
