// Walks Effect 3's tree of ParseIssues into findings. `ParseResult.ArrayFormatter` will not do: its messages quote the
// value, it reports every member of a union, and behind a transformation its paths have the program's names.
import type * as ParseResult from "effect/ParseResult"
import type * as AST from "effect/SchemaAST"
import type { Path } from "../wire/fieldPath.js"
import { missingMessage, ownMessage } from "./annotations.js"
import { type Finding, Findings } from "./finding.js"
import { pathBehind, sentPath } from "./sentPath.js"
import { admits, anything, memberOf, mismatchOf } from "./shape.js"
import { decodedShapeOf, shapeOf } from "./shapeOf.js"
import { explainUnion } from "./union.js"
import { invalidValue, mustBe, required, tooFewItems, unexpected, type Verdict, withMessage } from "./verdict.js"
import { filterVerdict, transformationVerdict } from "./verdicts.js"

/** A ParseError of `effect/Schema` or of the `@effect/schema` package. */
export interface ParseFailure {
  readonly _tag: "ParseError"
  readonly issue: { readonly _tag: string }
}

type Issue = ParseResult.ParseIssue

/** The filter or transformation that returned an issue, and the value in its input that the issue points at. */
interface Source {
  readonly ast: AST.Refinement | AST.Transformation
  readonly value: unknown
}

const listOf = <A>(items: A | ReadonlyArray<A>): ReadonlyArray<A> => (Array.isArray(items) ? items : [items as A])

const shapeOfIssue = (issue: Issue) => ("ast" in issue && issue._tag !== "Missing" ? shapeOf(issue.ast) : anything)

const typeVerdict = ({ ast, actual, message }: ParseResult.Type, source: Source | undefined): Verdict => {
  // A filter or a transformation may also hand on the issue of a schema that it ran itself.
  if (source && (ast === source.ast || message)) {
    return source.ast._tag === "Refinement"
      ? withMessage(filterVerdict(source.ast), message)
      : transformationVerdict(source.ast, message)
  }
  if (actual === undefined) return withMessage(required, message)
  const shape = shapeOf(ast)
  const isTemplate = ast._tag === "TemplateLiteral" && typeof actual === "string"
  if (isTemplate) return mustBe("invalid_format", `of the form ${ast}`)
  return withMessage(source && admits(shape, actual) ? invalidValue : mismatchOf(shape), message)
}

/** Whether a member of a union refused the value for its type alone, before any of its checks or fields. */
const isWrongType = (issue: Issue): boolean => {
  if (issue._tag === "Type")
    return !issue.message && (issue.ast._tag !== "TemplateLiteral" || typeof issue.actual !== "string")
  if (issue._tag === "Refinement") return issue.kind === "From" && isWrongType(issue.issue)
  if (issue._tag === "Transformation") return issue.kind === "Encoded" && isWrongType(issue.issue)
  return issue._tag === "Composite" && issue.ast._tag === "Union" && listOf(issue.issues).every(isWrongType)
}

/** Whether this is the issue that the parser makes for a missing or unknown tag, and not that of a member it tried. */
const isTagMiss = (issue: Issue): boolean =>
  issue._tag === "Composite" && issue.ast._tag === "Union" && listOf(issue.issues)[0]?._tag === "Pointer"

/** The user's message for a value of the wrong type. A filter's message is skipped unless it has `override`. */
const wrongTypeMessage = (issue: Issue): string | undefined => {
  const { text, override } = ownMessage(issue)
  if (issue._tag === "Composite") return text ?? listOf(issue.issues).map(wrongTypeMessage).find(Boolean)
  return "issue" in issue && !override ? wrongTypeMessage(issue.issue) : text
}

/** Whether the function of a filter or a transformation refused the value, and not a schema on either side of it. */
const isFromFunction = (issue: Issue): boolean =>
  "kind" in issue && (issue.kind === "Predicate" || issue.kind === "Transformation")

const walkUnion = (union: ParseResult.Composite, path: Path, message: string | undefined, findings: Findings): void => {
  const { actual: value } = union
  const shape = shapeOf(union.ast)
  const members = listOf(union.issues)
  const attempts = members
    .filter((member) => !isWrongType(member) && !isTagMiss(member))
    .map((member) => ({ shape: shapeOfIssue(member), explain: (into: Findings) => walk(member, path, into) }))
  if (value !== undefined && explainUnion({ shape, path, value, attempts, message }, findings)) return
  const verdict = value === undefined ? required : mismatchOf(shape)
  findings.add(path, value, withMessage(verdict, message ?? members.map(wrongTypeMessage).find(Boolean)))
}

/** The paths inside some issues have the names of the decoded value. This gives the function that maps them back. */
const toSentPathOf = (
  issue: ParseResult.Refinement | ParseResult.Transformation
): ((path: Path) => Path) | undefined => {
  if (isFromFunction(issue)) return (path) => sentPath(shapeOf(issue.ast.from), path, issue.actual)
  return issue.kind === "Type" ? (path) => pathBehind(decodedShapeOf(issue.ast), path, issue.actual) : undefined
}

/** The verdict on a list that is too short. A tuple of fixed length gets none: each missing element is named. */
const shortListVerdict = (issue: ParseResult.Composite): Verdict | undefined => {
  const { ast } = issue
  if (ast._tag !== "TupleType" || ast.rest.length === 0) return undefined
  const missing = listOf(issue.issues).find((each) => each._tag === "Pointer" && each.issue._tag === "Missing")
  if (missing?._tag !== "Pointer" || missing.issue._tag !== "Missing") return undefined
  const minItems = ast.elements.filter(({ isOptional }) => !isOptional).length + ast.rest.length - 1
  return withMessage(tooFewItems(minItems), missingMessage(missing.issue.ast))
}

const walkInside = (
  issue: ParseResult.Composite | ParseResult.Refinement | ParseResult.Transformation,
  path: Path,
  message: string | undefined,
  findings: Findings,
  source: Source | undefined
): void => {
  if (issue._tag !== "Composite") {
    const inner = isFromFunction(issue) ? { ast: issue.ast, value: issue.actual } : undefined
    const walkInner = (into: Findings) => walk(issue.issue, path, into, inner)
    const move = issue.issue._tag === "Type" ? undefined : toSentPathOf(issue)
    return move ? findings.addMoved(path, move, walkInner) : walkInner(findings)
  }
  if (issue.ast._tag === "Union" && !isTagMiss(issue))
    return findings.addOnce(issue, path, (into) => walkUnion(issue, path, message, into))
  const tooShort = shortListVerdict(issue)
  if (tooShort) findings.add(path, issue.actual, tooShort.isOwn ? tooShort : withMessage(tooShort, message))
  for (const inner of listOf(issue.issues)) {
    if (findings.isFull) return
    if (tooShort && inner._tag === "Pointer" && inner.issue._tag === "Missing") continue
    walk(inner, path, findings, source)
  }
}

/** The parser gives the index of a tuple's tag as text. */
const keysOf = ({ path, actual }: ParseResult.Pointer): Path =>
  typeof path === "string" && Array.isArray(actual) && /^\d+$/.test(path) ? [Number(path)] : listOf(path)

const walk = (issue: Issue, path: Path, findings: Findings, source?: Source): void => {
  if (issue._tag === "Pointer") {
    const keys = keysOf(issue)
    const inner = source && { ast: source.ast, value: keys.reduce(memberOf, source.value) }
    return walk(issue.issue, path.concat(keys), findings, inner)
  }
  const { text, override } = ownMessage(issue)
  switch (issue._tag) {
    case "Type":
      // A filter that points at a field still gives its whole input as the actual value.
      return findings.add(
        path,
        source?.ast === issue.ast ? source.value : issue.actual,
        withMessage(typeVerdict(issue, source), text)
      )
    case "Forbidden":
      return findings.add(path, issue.actual, withMessage(invalidValue, text))
    case "Unexpected":
      return findings.add(path, issue.actual, unexpected)
    case "Missing":
      return findings.add(path, undefined, withMessage(required, missingMessage(issue.ast) ?? issue.message))
    default: {
      if (text === undefined || !(override || isFromFunction(issue)))
        return walkInside(issue, path, text, findings, source)
      const [first] = findings.apart((into) => walkInside(issue, path, text, into, source), 1)
      // The user's message stands for all that is inside, so it takes an inner field's code but not that field's rule.
      const verdict =
        first?.path.length === path.length ? first : { ...invalidValue, code: (first ?? invalidValue).code }
      return findings.add(path, issue.actual, withMessage(verdict, text))
    }
  }
}

/**
 * The first finding of each field. The walk stops at `maxFields`, so with that many there may be more.
 * The issues of Effect 3 hold their input.
 */
export const findingsOfParseError = (
  error: Pick<ParseFailure, "issue">,
  _input?: unknown,
  maxFields = Infinity
): ReadonlyArray<Finding> => {
  const issue = error.issue as Issue
  const findings = new Findings(maxFields, shapeOfIssue(issue))
  walk(issue, [], findings)
  return findings.list
}
