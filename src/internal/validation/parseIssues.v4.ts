// Walks Effect 4's tree of SchemaIssues into findings. The formatters of `SchemaIssue` will not do: they report every
// member of a union, and behind an encoding their paths have the program's names. An encoding is a list of links, each
// a transformation with the schema of its input; the last link is the one that takes the value from the wire.
import * as AST from "effect/SchemaAST"
import type * as SchemaIssue from "effect/SchemaIssue"
import type { Path } from "../wire/fieldPath.js"
import { parseJson } from "../wire/json.js"
import { type Finding, Findings } from "./finding.js"
import { pathBehind, sentPath } from "./sentPath.js"
import { anything, containersOf, memberOf, mismatchOf } from "./shape.js"
import { builtInName, decodedShapeOf, isCollection, isRedacted, linkShapesOf, shapeOf, textIn } from "./shapeOf.js"
import { explainUnion, explainUnseen } from "./union.js"
import {
  invalidFormat,
  invalidValue,
  mustBe,
  required,
  tooFewItems,
  unexpected,
  type Verdict,
  withMessage
} from "./verdict.js"
import { filterVerdict } from "./verdicts.js"

/** A SchemaError. */
export interface ParseFailure {
  readonly issue: SchemaIssue.Issue
}

type Issue = SchemaIssue.Issue

interface Place {
  readonly path: Path
  /** Issues hold no input unless asked to, so it is passed down from the top, as far as it is known. */
  readonly value: unknown
  /** The innermost schema that has been entered. */
  readonly ast?: AST.AST | undefined
  /** The verdict of the filter that has made this issue, if one has. */
  readonly verdict?: Verdict | undefined
}

const shapeOfIssue = (issue: Issue) => ("ast" in issue ? shapeOf(issue.ast) : anything)

/** What an encoding made of a value. Without `reportInput`, that is known only for JSON in a text and for a list. */
const decodedValue = (issue: Issue, ast: AST.AST, value: unknown): unknown => {
  if ("input" in issue) return issue.input
  if (ast.encoding === undefined || (ast._tag === "Arrays" && Array.isArray(value))) return value
  const parsed = typeof value === "string" ? parseJson(value) : undefined
  return typeof parsed === "object" ? parsed : undefined
}

/** Whether the value failed as it came, and not after one transformation of several. */
const isAtWire = ({ ast, issue }: SchemaIssue.Encoding): boolean =>
  ast.encoding?.length === 1 || ("ast" in issue && issue.ast === ast.encoding?.at(-1)?.to)

/** Whether a schema refused the value for its type alone, before any of its checks or fields. */
const isWrongType = (issue: Issue): boolean => {
  if (issue._tag === "Encoding") return isAtWire(issue) && isWrongType(issue.issue)
  if (issue._tag !== "InvalidType" && issue._tag !== "AnyOf") return false
  // A schema with an encoding sees a value only after the wire side has accepted its type.
  if (issue.ast.encoding !== undefined) return false
  return issue._tag === "InvalidType" || issue.issues.every(isWrongType)
}

/** The user's message for a value of another type, on a union or on one of its members. */
const wrongTypeMessage = (ast: AST.AST): string | undefined =>
  textIn(ast.annotations) ?? (ast._tag === "Union" ? ast.types.map(wrongTypeMessage).find(Boolean) : undefined)

const typeVerdict = (ast: AST.AST): Verdict => {
  const expected = ast._tag === "Declaration" ? textIn(ast.annotations, "expected") : undefined
  if (expected === undefined) return mismatchOf(decodedShapeOf(ast))
  return mustBe(
    "invalid_format",
    expected,
    builtInName(ast.annotations) === "Date" ? { format: "date-time" } : undefined
  )
}

/** The issues of a union's members, and of the members of any union among them. */
const memberIssuesOf = ({ issues }: SchemaIssue.AnyOf): ReadonlyArray<Issue> =>
  issues.flatMap((each) => (each._tag === "AnyOf" && each.ast.encoding === undefined ? memberIssuesOf(each) : each))

const walkUnion = (issue: SchemaIssue.AnyOf, path: Path, received: unknown, findings: Findings): void => {
  const { ast } = issue
  const value = decodedValue(issue, ast, received)
  const shape = decodedShapeOf(ast)
  const attempts = memberIssuesOf(issue)
    .filter((member) => !isWrongType(member))
    .map((member) => ({
      shape: shapeOfIssue(member),
      explain: (into: Findings) => walk(member, { path, value }, into)
    }))
  const explain = value === undefined ? explainUnseen : explainUnion
  if (!explain({ shape, path, value, attempts, message: textIn(ast.annotations) }, findings))
    findings.add(path, received, withMessage(mismatchOf(shape), wrongTypeMessage(ast)))
}

/** Runs a walk whose paths have decoded names, and maps them back through each link from this one to the wire. */
const walkBehind = (ast: AST.AST, link: number, place: Place, findings: Findings, inner: (into: Findings) => void) => {
  const links = linkShapesOf(ast).slice(link)
  const move = (path: Path) => links.reduce((moved, each) => pathBehind(each, moved, place.value), path)
  return links.length === 0 ? inner(findings) : findings.addMoved(place.path, move, inner)
}

/** The verdict on a list that is too short. A tuple of fixed length gets none: each missing element is named. */
const shortListVerdict = ({ ast, issues }: SchemaIssue.Composite): Verdict | undefined => {
  if (ast._tag !== "Arrays" || ast.rest.length === 0) return undefined
  const missing = issues.find(isMissingMember)
  if (missing?._tag !== "Pointer" || missing.issue._tag !== "MissingKey") return undefined
  const minItems = ast.elements.filter((element) => !AST.isOptional(element)).length + ast.rest.length - 1
  return withMessage(tooFewItems(minItems), textIn(missing.issue.annotations, "messageMissingKey"))
}

const isMissingMember = (issue: Issue): boolean => issue._tag === "Pointer" && issue.issue._tag === "MissingKey"

/** A Set drops repeats and a HashMap has its own order, so an item is looked for among those that were sent. */
const sentIndexOf = (items: unknown, sent: unknown, index: PropertyKey | undefined): Path => {
  const keyOf = (item: unknown) => (Array.isArray(item) ? item[0] : item)
  const key = index === undefined ? undefined : keyOf(memberOf(items, index))
  const found = Array.isArray(sent) && key !== undefined ? sent.findIndex((item) => keyOf(item) === key) : -1
  return found >= 0 ? [found] : index === undefined ? [] : [index]
}

/** Whether a path names a member that only the decoded value has, such as the `values` of a `Schema.ReadonlySet`. */
const isInnerPath = (ast: AST.AST, [key]: Path): boolean =>
  ast._tag === "Declaration" &&
  key !== undefined &&
  (ast.encoding ? !containersOf(shapeOf(ast)).some(({ fields }) => fields.has(key)) : isCollection(ast))

const walkComposite = (issue: SchemaIssue.Composite, place: Place, findings: Findings): void => {
  const { ast } = issue
  const { path, value, verdict } = place
  const isContainer = ast._tag === "Objects" || ast._tag === "Arrays"
  const inner = { path, value: isContainer ? decodedValue(issue, ast, value) : value, ast, verdict }
  const tooShort = shortListVerdict(issue)
  if (tooShort) findings.add(path, value, tooShort)
  for (const each of issue.issues) {
    if (findings.isFull) return
    if (tooShort && isMissingMember(each)) continue
    if (each._tag === "Filter" && each.issue._tag !== "InvalidValue") {
      const move = (rest: Path) => sentPath(decodedShapeOf(ast), rest, value)
      findings.addMoved(path, move, (into) => walk(each, inner, into))
    } else if (each._tag === "Pointer" && isInnerPath(ast, each.path)) {
      const move = ([index, ...rest]: Path) => [...sentIndexOf(each.issue.input, value, index), ...rest]
      const walkItems = (into: Findings) => walk(each.issue, { path, value: each.issue.input ?? value }, into)
      findings.addMoved(path, isCollection(ast) ? move : (rest) => rest, walkItems)
    } else walk(each, inner, findings)
  }
}

const walkEncoding = (issue: SchemaIssue.Encoding, place: Place, findings: Findings): void => {
  const { ast, issue: inner } = issue
  const { path, value } = place
  const walkInner = (into: Findings) =>
    walk(inner, { path, value: isAtWire(issue) ? value : decodedValue(inner, ast, value) }, into)
  // An effectful check gives its paths in the decoded value.
  if (inner._tag === "Pointer" || (inner._tag === "Composite" && inner.ast._tag === "Unknown"))
    return findings.addMoved(path, (rest) => sentPath(shapeOf(ast), rest, value), walkInner)
  const link = ast.encoding?.findIndex(({ to }) => "ast" in inner && inner.ast === to) ?? -1
  return link < 0 ? walkInner(findings) : walkBehind(ast, link + 1, place, findings, walkInner)
}

const walk = (issue: Issue, place: Place, findings: Findings): void => {
  const { path, verdict } = place
  // An issue's own input may have been decoded already, and the caller knows only what was sent.
  const value = place.value === undefined ? issue.input : place.value
  switch (issue._tag) {
    case "InvalidType":
      return findings.add(path, value, withMessage(typeVerdict(issue.ast), textIn(issue.ast.annotations)))
    case "InvalidValue": {
      const expected = textIn(issue.annotations, "expected")
      const ours = verdict ?? (expected ? mustBe("invalid_format", expected) : invalidValue)
      return findings.add(path, value, withMessage(ours, textIn(issue.annotations)))
    }
    case "MissingKey":
      return findings.add(path, undefined, withMessage(required, textIn(issue.annotations, "messageMissingKey")))
    case "UnexpectedKey":
      return findings.add(path, value, withMessage(unexpected, textIn(issue.ast.annotations, "messageUnexpectedKey")))
    case "Forbidden":
      return findings.add(path, value, invalidValue)
    case "OneOf":
      return findings.add(path, value, withMessage(invalidValue, textIn(issue.ast.annotations)))
    case "Pointer": {
      const inner = issue.path.reduce(memberOf, value)
      return walk(issue.issue, { path: [...path, ...issue.path], value: inner, verdict }, findings)
    }
    case "Filter":
      return walk(issue.issue, { path, value, verdict: filterVerdict(issue.filter, place.ast, value) }, findings)
    case "Encoding": {
      const shape = shapeOf(issue.ast)
      // Effect has added this encoding itself, as it does for a number in a query, so the caller is told the type.
      const isSpelt = shape.kind === "scalar" && isWrongType(issue)
      if (isSpelt) return findings.add(path, value, withMessage(mismatchOf(shape), textIn(issue.ast.annotations)))
      // These are the only schemas of Effect whose messages quote the value.
      if (issue.issue._tag === "InvalidValue" && builtInName(issue.ast.annotations).startsWith("SemVer"))
        return findings.add(path, value, invalidFormat)
      return walkEncoding(issue, { path, value }, findings)
    }
    case "Composite": {
      const { ast } = issue
      // The issue points into the Redacted, which the caller knows nothing of.
      if (isRedacted(ast) && issue.issues[0]._tag === "Pointer") return findings.add(path, value, invalidValue)
      const here = { path, value, verdict }
      return walkBehind(ast, 0, here, findings, (into) => walkComposite(issue, here, into))
    }
    case "AnyOf":
      return findings.addOnce(issue, path, (once) =>
        walkBehind(issue.ast, 0, { path, value }, once, (into) => walkUnion(issue, path, value, into))
      )
  }
}

/**
 * The first finding of each field. The walk stops at `maxFields`, so with that many there may be more.
 * `input` is the value that was decoded.
 */
export const findingsOfParseError = (
  { issue }: ParseFailure,
  input?: unknown,
  maxFields = Infinity
): ReadonlyArray<Finding> => {
  const findings = new Findings(maxFields, shapeOfIssue(issue))
  walk(issue, { path: [], value: input }, findings)
  return findings.list
}
