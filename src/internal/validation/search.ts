// A parser stops at its first issue. This goes on from there, through the fields and items that it gave no verdict on.
// Clients use it too, so it imports nothing of the server.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { leavesOf } from "../compat/cause.js"
import { isWithin } from "../compat/requestJson.js"
import { attempt } from "../wire/attempt.js"
import { type Detail, mayBeMore } from "../wire/detail.js"
import { defaultLimits, type ResolvedLimits } from "../wire/limits.js"
import { costOf } from "./cost.js"
import { detailsOfFindings, type Finding, movedTo, type ValidationOptions } from "./finding.js"
import { hasEnded, type Issue, rootOf } from "./issueTree.js"
import { findingsOfParseError } from "./parseIssues.js"
import { sentPath } from "./sentPath.js"
import type { Shape } from "./shape.js"
import { shapeOf } from "./shapeOf.js"
import type * as Tree from "./subject.js"
import { couldTake, meantAmong } from "./union.js"
import { invalidValue } from "./verdict.js"

type Subject = Tree.Subject<Issue>
type Branch = Tree.Branch<Issue>

export type RefusedValue = Tree.RefusedValue<Issue>

export type Searched = Tree.Searched<Issue>

/** How far one search may go. */
export interface Budget {
  /** The search stops once it has found this many bad fields. */
  readonly maxFields: number
  /** A value that holds more values than this gets only its first issue. */
  readonly maxValues: number
  /** Whether HttpApiBuilder has parsed the value without keeping its issue, so that parsing it whole costs no more. */
  readonly isRepeat?: boolean | undefined
}

export interface Found {
  readonly findings: ReadonlyArray<Finding>
  /** Whether the budget ran out before everything had been checked. */
  readonly isPartial: boolean
}

/**
 * For each value that a body may have by default, or by a higher limit: the steps of a whole search, and the most that
 * one call of the parser may take.
 */
const stepsPerValue = 10
const stepsAtOncePerValue = 3

/** The effectful checks of a search that finds nothing, and how many more it gets for each bad field. */
const effectsAtStart = 200
const effectsPerField = 3

interface Search {
  /** What is left of the budget. */
  fields: number
  steps: number
  effects: number
  readonly maxStepsAtOnce: number
  hasSkipped: boolean
  /** The members of a recursive union meet the same value again, and would double the work at each level. */
  readonly unions: Map<Shape, Map<unknown, { readonly issue: Issue | undefined; readonly fields: number }>>
}

type Step<A> = Effect.Effect<A, never, unknown>

/** The parser's verdict on a subject, which is `tooCostly` if the budget does not allow for parsing it whole. */
const verdictOn = (subject: Subject, search: Search): Step<Issue | "accepted" | "tooCostly"> => {
  const { ast, value } = subject
  const maxSteps = Math.min(search.steps, search.maxStepsAtOnce)
  const isScalar = typeof value !== "object" || value === null
  const cost = attempt(() => costOf(shapeOf(ast), value, maxSteps))
  search.steps -= Math.min(cost?.steps ?? maxSteps, maxSteps)
  if (cost === undefined || cost.steps > maxSteps || cost.transformations > search.effects)
    return Effect.succeed("tooCostly")

  // A check that crashes would not have been reached by the parser, and has no say.
  const parsing = attempt(subject.parse)
  if (parsing === undefined) return Effect.succeed("accepted")
  if (!hasEnded(parsing)) search.effects -= cost.transformations
  return Effect.map(Effect.exit(parsing), (exit) => {
    const [leaf, ...others] = Exit.isFailure(exit) ? leavesOf(exit.cause) : []
    if (leaf?._tag !== "Fail" || others.length > 0) return "accepted"
    // The detail pays for this parse, however many literals the value was compared with.
    if (isScalar) search.steps += cost.steps - 1
    return leaf.value as Issue
  })
}

/** Counts an issue that is about one field, or that is not looked into. */
const counted = (issue: Issue | undefined, search: Search): Issue | undefined => {
  if (issue === undefined) return undefined
  search.fields--
  search.effects += effectsPerField
  return issue
}

/** The issue of a subject with all that is wrong inside it, or `undefined` if nothing was found. */
const searchSubject = /* @__PURE__ */ Effect.fnUntraced(function* (
  subject: Subject,
  search: Search
): Effect.fn.Return<Issue | undefined, never, unknown> {
  const verdict = subject.issue ?? (yield* verdictOn(subject, search))
  if (verdict === "accepted") return undefined
  const issue = verdict === "tooCostly" ? undefined : verdict
  const opened = yield* Effect.exit(attempt(() => subject.open(issue)) ?? Effect.succeed(undefined))
  const branch = Exit.isSuccess(opened) ? opened.value : undefined
  const found =
    branch &&
    (yield* branch.union
      ? searchUnion(branch, branch.union, search)
      : searchMembers(branch, issue !== undefined, search))
  if (issue === undefined && found === undefined && (branch === undefined || branch.hasOwnChecks))
    search.hasSkipped = true
  return found ?? counted(issue, search)
})

const combined = ({ combine }: Branch, [first, ...others]: ReadonlyArray<Issue>): Issue | undefined =>
  first && combine([first, ...others])

const searchMembers = /* @__PURE__ */ Effect.fnUntraced(function* (
  branch: Branch,
  wasRefused: boolean,
  search: Search
): Effect.fn.Return<Issue | undefined, never, unknown> {
  const issues: Array<Issue> = []
  // The parser's own issue is kept also when no step is left.
  let lacksOwnIssue = wasRefused
  for (const subject of branch.inside) {
    const isSpent = search.steps-- <= 0
    if (isSpent) search.hasSkipped = true
    if (search.fields <= 0 || (isSpent && !lacksOwnIssue)) break
    const issue = isSpent ? subject.issue : yield* searchSubject(subject, search)
    if (issue !== undefined) issues.push(subject.locate?.(issue) ?? issue)
    if (subject.issue !== undefined) lacksOwnIssue = false
  }
  return combined(branch, issues)
})

/** Looks only into the members that the details will speak of. Of those, the one with the fewest bad fields counts. */
const searchMeantMembers = /* @__PURE__ */ Effect.fnUntraced(function* (
  branch: Branch,
  { shape, value }: NonNullable<Branch["union"]>,
  search: Search
): Effect.fn.Return<Issue | undefined, never, unknown> {
  let members = [...branch.inside]
  const wasParsed = members.every(({ issue }) => issue !== undefined)
  if (!wasParsed) members = members.filter(({ ast }) => couldTake(shapeOf(ast), value))
  // What is wrong for one member says nothing while another might accept the value.
  if (!wasParsed && members.length !== 1) {
    search.hasSkipped = true
    return undefined
  }

  const isMeant = wasParsed ? meantAmong(shape, value) : () => true
  const before = search.fields
  const issues: Array<Issue> = []
  const left: Array<number> = []
  for (const member of members) {
    const isSearched = search.steps > 0 && isMeant(shapeOf(member.ast))
    search.fields = before
    const issue = isSearched ? yield* searchSubject(member, search) : member.issue
    if (isSearched) left.push(search.fields)
    if (issue !== undefined) issues.push(issue)
  }
  if (search.steps <= 0) search.hasSkipped = true
  search.fields = left.length > 0 ? Math.max(...left) : before - Math.sign(issues.length)
  return combined(branch, issues)
})

const searchUnion = (branch: Branch, union: NonNullable<Branch["union"]>, search: Search): Step<Issue | undefined> => {
  const byValue = search.unions.get(union.shape) ?? new Map()
  search.unions.set(union.shape, byValue)
  const known = byValue.get(union.value)
  if (known !== undefined) {
    search.fields -= known.fields
    return Effect.succeed(known.issue)
  }
  const before = search.fields
  return Effect.map(searchMeantMembers(branch, union, search), (issue) => {
    if (typeof union.value === "object") byValue.set(union.value, { issue, fields: before - search.fields })
    return issue
  })
}

const findingsOf = ({ schema, value, direction }: Searched, issue: Issue, maxFields: number) => {
  const findings = findingsOfParseError({ issue }, value, maxFields)
  // An encoder's issues go by the names that the program knows.
  return direction === "encode"
    ? findings.map((finding) => movedTo(finding, sentPath(shapeOf(schema.ast), finding.path, undefined)))
    : findings
}

/**
 * What is wrong with a value. Its checks run in the caller's context. If an issue cannot be understood, the result is
 * poorer: the first issue alone, or one finding that says nothing of the value.
 */
export const findBadFields = /* @__PURE__ */ Effect.fnUntraced(function* (
  searched: Searched,
  { maxFields, maxValues }: Budget
): Effect.fn.Return<Found, never, unknown> {
  const isLarge = attempt(() => isWithin(searched.value, maxValues)) !== true
  const values = Math.max(maxValues, defaultLimits.maxCheckedValues)
  const search: Search = {
    fields: isLarge ? 1 : maxFields,
    steps: stepsPerValue * values,
    effects: effectsAtStart,
    maxStepsAtOnce: stepsAtOncePerValue * values,
    hasSkipped: false,
    unions: new Map()
  }
  const ended = yield* Effect.exit(
    isLarge && searched.issue
      ? Effect.succeed(undefined)
      : Effect.suspend(() => searchSubject(rootOf(searched), search))
  )
  const issue = (Exit.isSuccess(ended) && ended.value) || searched.issue
  const isPartial = search.hasSkipped || (!isLarge && search.fields <= 0)
  if (issue === undefined) return { findings: [], isPartial }
  const findings = attempt(() => findingsOf(searched, issue, maxFields)) ?? []
  return { findings: findings.length > 0 ? findings : [{ ...invalidValue, path: [] }], isPartial }
}) as (searched: Searched, budget: Budget) => Effect.Effect<Found>

/** The details that fit, and after them one that says so if there may be more. */
export const withinMaxDetails = (
  details: ReadonlyArray<Detail>,
  isPartial: boolean,
  maxDetails: number
): ReadonlyArray<Detail> =>
  isPartial || details.length > maxDetails
    ? [...details.slice(0, maxDetails), mayBeMore(Math.min(details.length, maxDetails))]
    : details

/** A detail for each bad field of a value that a schema has refused. */
export const detailsOfRefusal = (
  refused: RefusedValue,
  options: ValidationOptions & { readonly limits?: ResolvedLimits | undefined } = {}
): Effect.Effect<ReadonlyArray<Detail>> => {
  const { maxDetails, maxCheckedValues } = options.limits ?? defaultLimits
  // One more than fits shows that there are more.
  return Effect.map(findBadFields(refused, { maxFields: maxDetails + 1, maxValues: maxCheckedValues }), (found) =>
    withinMaxDetails(detailsOfFindings(found.findings, options), found.isPartial, maxDetails)
  )
}
