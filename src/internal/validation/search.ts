// Finds the bad fields of a value that a schema has refused.
//
// A parser stops at its first issue, and a caller wants to hear of all. Parsing again with `errors: "all"` will not do:
// it cannot be stopped, repeats effectful checks, runs checks on values that earlier ones have refused, and doubles its
// work at each level of a recursive union. So the search follows the first issue down to its field, and at each level
// has the parser decode, one by one, the members that it had not reached. A member that is refused is searched in the
// same way. One that would cost too much to parse whole, or whose effect cannot be run, is taken apart unparsed. What
// is found is put together as one issue of the parser's own kind, which `findingsOfParseError` turns into words.
//
// `issueTree` knows each version's issues, `cost.ts` estimates a parse, and `budget.ts` has the bounds.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { leavesOf } from "../compat/cause.js"
import { isWithin } from "../compat/requestJson.js"
import { attempt } from "../wire/attempt.js"
import { beforeDeadline, effectsPerField, type SearchBudget } from "./budget.js"
import { costOf, stepsToExplain } from "./cost.js"
import type { Finding } from "./finding.js"
import { type Issue, rootOf } from "./issueTree.js"
import { findingsOfParseError } from "./parseIssues.js"
import type { Shape } from "./shape.js"
import { shapeOf } from "./shapeOf.js"
import type * as Tree from "./subject.js"
import { couldTake, meantAmong } from "./union.js"
import { invalidValue } from "./verdict.js"

type Subject = Tree.Subject<Issue>
type Branch = Tree.Branch<Issue>

export type RefusedValue = Tree.RefusedValue<Issue>

export type Searched = Tree.Searched<Issue>

export interface Found {
  readonly findings: ReadonlyArray<Finding>
  /** Whether the budget ran out before everything had been checked. */
  readonly isPartial: boolean
  /** Whether each field without a finding has passed its checks. One that crashed or was left out has not. */
  readonly isConclusive: boolean
}

interface Search {
  readonly budget: SearchBudget
  readonly maxFields: number
  /** The bad fields so far. */
  fields: number
  isPartial: boolean
  isConclusive: boolean
  /** The members of a recursive union meet the same value again, and would double the work at each level. */
  readonly unions: Map<Shape, Map<unknown, { readonly issue: Issue | undefined; readonly fields: number }>>
}

type Step<A> = Effect.Effect<A, never, unknown>

const isFull = ({ budget, fields, maxFields }: Search): boolean => budget.fields <= 0 || fields >= maxFields

const addFields = (search: Search, count: number): void => {
  search.fields += count
  search.budget.fields -= count
}

/** The defect of a parse whose effect was not run, or not to its end. */
const unfinished = Symbol()

const guardOf =
  (search: Search, checks: number): Tree.Guard =>
  (parsing, isPure) => {
    const { budget } = search
    if (!budget.runsEffects) return isPure && attempt(isPure) ? parsing : Effect.die(unfinished)
    budget.effects -= checks
    return Effect.flatMap(beforeDeadline(parsing, budget), (exit) => {
      search.isPartial ||= exit === undefined
      return exit ?? Effect.die(unfinished)
    })
  }

/** The parser's issue with a subject, if it has one. */
type Outcome = Issue | "accepted" | "crashed" | "tooCostly" | "unfinished"

const parseWhole = (subject: Subject, search: Search): Step<Outcome> => {
  const { ast, value } = subject
  const { budget } = search
  const maxSteps = Math.max(0, Math.min(budget.steps, budget.maxStepsAtOnce))
  const cost = attempt(() => costOf(shapeOf(ast), value, maxSteps))
  budget.steps -= Math.min(cost?.steps ?? maxSteps, maxSteps)
  if (cost === undefined || cost.steps > maxSteps || cost.transformations > Math.max(0, budget.effects))
    return Effect.succeed("tooCostly")

  const parsing = attempt(() => subject.parse(guardOf(search, Math.max(1, cost.transformations))))
  if (parsing === undefined) return Effect.succeed("crashed")
  return Effect.map(Effect.exit(parsing), (exit) => {
    if (Exit.isSuccess(exit)) return "accepted"
    const [leaf, ...others] = leavesOf(exit.cause)
    if (leaf?.value === unfinished) return "unfinished"
    if (leaf?._tag !== "Fail" || others.length > 0) return "crashed"
    // A list of literals may be long. The steps of a refused scalar are given back, since details are bounded too.
    if (typeof value !== "object" || value === null) budget.steps += cost.steps - 1
    return leaf.value as Issue
  })
}

/** The issue of a subject with all that is wrong inside it, or `undefined` if nothing was found. */
const searchSubject = /* @__PURE__ */ Effect.fnUntraced(function* (
  subject: Subject,
  search: Search
): Effect.fn.Return<Issue | undefined, never, unknown> {
  const outcome = subject.issue ?? (yield* parseWhole(subject, search))
  // A check that crashes was never reached on stock, so it must not turn the 400 into a 500.
  if (outcome === "crashed" || outcome === "unfinished") search.isConclusive = false
  if (outcome === "accepted" || outcome === "crashed") return undefined
  const issue = typeof outcome === "string" ? undefined : outcome
  const opened = yield* Effect.exit(attempt(() => subject.open(issue, guardOf(search, 1))) ?? Effect.succeed(undefined))
  const branch = Exit.isSuccess(opened) ? opened.value : undefined
  const found =
    branch &&
    (yield* branch.union
      ? searchUnion(branch, branch.union, outcome, search)
      : searchMembers(branch, issue !== undefined, search))
  if (found !== undefined) return found
  if (outcome === "tooCostly" && (branch === undefined || branch.hasOwnChecks)) search.isPartial = true
  if (issue === undefined) return undefined
  // The issue is about one field, or is not looked into.
  addFields(search, 1)
  search.budget.effects += effectsPerField
  return issue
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
    const isSpent = search.budget.steps-- <= 0
    if (isSpent) search.isPartial = true
    if (isFull(search) || (isSpent && !lacksOwnIssue)) break
    const issue = isSpent ? subject.issue : yield* searchSubject(subject, search)
    if (issue !== undefined) issues.push(subject.locate?.(issue) ?? issue)
    if (subject.issue !== undefined) lacksOwnIssue = false
  }
  return combined(branch, issues)
})

type Union = NonNullable<Branch["union"]>

/** Looks only into the members that the details will speak of. Of those, the one with the fewest bad fields counts. */
const searchMeantMembers = /* @__PURE__ */ Effect.fnUntraced(function* (
  branch: Branch,
  { shape, value }: Union,
  outcome: Outcome,
  search: Search
): Effect.fn.Return<Issue | undefined, never, unknown> {
  const { budget } = search
  budget.steps -= stepsToExplain(shape, value)
  let members = [...branch.inside]
  const wasParsed = typeof outcome !== "string"
  if (!wasParsed) members = members.filter(({ ast }) => couldTake(shapeOf(ast), value))
  // What is wrong for one member says nothing while another might accept the value.
  if (!wasParsed && members.length !== 1) {
    if (outcome === "tooCostly") search.isPartial = true
    return undefined
  }

  const isMeant = wasParsed && budget.steps > 0 ? meantAmong(shape, value) : () => true
  const before = search.fields
  const issues: Array<Issue> = []
  const counts: Array<number> = []
  for (const member of members) {
    const isSearched = budget.steps > 0 && isMeant(shapeOf(member.ast))
    const issue = isSearched ? yield* searchSubject(member, search) : member.issue
    if (isSearched) counts.push(search.fields - before)
    addFields(search, before - search.fields)
    if (issue !== undefined) issues.push(issue)
  }
  if (budget.steps <= 0) search.isPartial = true
  addFields(search, counts.length > 0 ? Math.min(...counts) : Math.sign(issues.length))
  return combined(branch, issues)
})

const searchUnion = (branch: Branch, union: Union, outcome: Outcome, search: Search): Step<Issue | undefined> => {
  const byValue = search.unions.get(union.shape) ?? new Map()
  search.unions.set(union.shape, byValue)
  const known = byValue.get(union.value)
  if (known !== undefined) {
    addFields(search, known.fields)
    return Effect.succeed(known.issue)
  }
  const before = search.fields
  return Effect.map(searchMeantMembers(branch, union, outcome, search), (issue) => {
    if (typeof union.value === "object") byValue.set(union.value, { issue, fields: search.fields - before })
    return issue
  })
}

/**
 * The findings of one issue, without a search. If it cannot be understood, they are one finding that says nothing of
 * the value.
 */
export const findingsOf = ({ value }: Searched, issue: Issue, maxFields: number): ReadonlyArray<Finding> => {
  const findings = attempt(() => findingsOfParseError({ issue }, value, maxFields)) ?? []
  return findings.length > 0 ? findings : [{ ...invalidValue, path: [] }]
}

/** What is wrong with a value. Its checks run in the caller's context. The parser's own issue is given at any cost. */
export const findBadFields = /* @__PURE__ */ Effect.fnUntraced(function* (
  searched: Searched,
  budget: SearchBudget
): Effect.fn.Return<Found, never, unknown> {
  const isSpent = budget.fields <= 0 || budget.steps <= 0
  // A large value gets only its first issue.
  const isLarge = !isSpent && attempt(() => isWithin(searched.value, budget.limits.maxCheckedValues)) !== true
  const search: Search = {
    budget,
    maxFields: isLarge ? 1 : Infinity,
    fields: 0,
    isPartial: isSpent,
    isConclusive: !isLarge,
    unions: new Map()
  }
  const ended = yield* Effect.exit(
    isSpent || (isLarge && searched.issue)
      ? Effect.succeed(undefined)
      : Effect.suspend(() => searchSubject(rootOf(searched), search))
  )
  const issue = (Exit.isSuccess(ended) && ended.value) || searched.issue
  const maxFields = Math.max(1, search.fields + Math.max(0, budget.fields))
  const findings = issue === undefined ? [] : findingsOf(searched, issue, maxFields)
  const wasFull = budget.fields <= 0
  addFields(search, findings.length - search.fields)
  const isPartial = search.isPartial || wasFull || budget.fields <= 0
  return { findings, isPartial, isConclusive: search.isConclusive && !isPartial && Exit.isSuccess(ended) }
}) as (searched: Searched, budget: SearchBudget) => Effect.Effect<Found>
