import type { Path } from "#core/fieldPath.js"
import { parseJson } from "#core/json.js"
import { type Finding, Findings } from "#core/validation/finding.js"
import { anything, memberOf, mismatchOf } from "#core/validation/shape.js"
import { explainUnion } from "#core/validation/union.js"
import {
  invalidFormat,
  invalidValue,
  mustBe,
  required,
  unexpected,
  type Verdict,
  withMessage
} from "#core/validation/verdict.js"
import type * as AST from "effect/SchemaAST"
import type * as SchemaIssue from "effect/SchemaIssue"
import { builtInName, decodedShapeOf, isRedacted, shapeOf, textIn } from "./shape.js"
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
  /** What the filter that an issue is directly inside says of it. */
  readonly verdict?: Verdict | undefined
}

const shapeOfIssue = (issue: Issue) => ("ast" in issue ? shapeOf(issue.ast) : anything)

/** What a transformation made of a value. Unless the issue says, that is known only of JSON text and a query's lists. */
const decodedValue = (issue: Issue, ast: AST.AST, value: unknown): unknown => {
  if ("input" in issue) return issue.input
  if (ast.encoding === undefined || (ast._tag === "Arrays" && Array.isArray(value))) return value
  const parsed = typeof value === "string" ? parseJson(value) : undefined
  return typeof parsed === "object" ? parsed : undefined
}

/** Whether the value failed as it came, and not after one transformation of several. */
const isAtWire = ({ ast, issue }: SchemaIssue.Encoding): boolean =>
  ast.encoding?.length === 1 || ("ast" in issue && issue.ast === ast.encoding?.at(-1)?.to)

/** Whether a schema failed at the door, because the value is of another type altogether. */
const isOtherType = (issue: Issue): boolean => {
  if (issue._tag === "Encoding") return isAtWire(issue) && isOtherType(issue.issue)
  if (issue._tag !== "InvalidType" && issue._tag !== "AnyOf") return false
  // Its encoding took the value.
  if (issue.ast.encoding !== undefined) return false
  return issue._tag === "InvalidType" || issue.issues.every(isOtherType)
}

/** The user's message for a value of another type, on a union or on one of its members. */
const doorMessage = (ast: AST.AST): string | undefined =>
  textIn(ast.annotations) ?? (ast._tag === "Union" ? ast.types.map(doorMessage).find(Boolean) : undefined)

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
const membersOf = ({ issues }: SchemaIssue.AnyOf): ReadonlyArray<Issue> =>
  issues.flatMap((each) => (each._tag === "AnyOf" && each.ast.encoding === undefined ? membersOf(each) : each))

const walkUnion = (issue: SchemaIssue.AnyOf, path: Path, received: unknown, findings: Findings): void => {
  const { ast, issues } = issue
  const value = decodedValue(issue, ast, received)
  // The platform makes a union of every payload, and mostly there is no member to choose.
  const [first] = issues
  if (ast.types.length === 1 && first?._tag === "Composite" && value !== undefined)
    return walk(first, { path, value }, findings)
  const shape = decodedShapeOf(ast)
  const attempts = membersOf(issue)
    .filter((member) => !isOtherType(member))
    .map((member) => ({
      shape: shapeOfIssue(member),
      explain: (into: Findings) => walk(member, { path, value }, into)
    }))
  if (!explainUnion({ shape, path, value, attempts, message: textIn(ast.annotations) }, findings))
    findings.add(path, received, withMessage(mismatchOf(shape), doorMessage(ast)))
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
      const isSpelt = shape.kind === "scalar" && isOtherType(issue)
      if (isSpelt) return findings.add(path, value, withMessage(mismatchOf(shape), textIn(issue.ast.annotations)))
      // These are the only schemas of Effect whose messages quote the value.
      if (issue.issue._tag === "InvalidValue" && builtInName(issue.ast.annotations).startsWith("SemVer"))
        return findings.add(path, value, invalidFormat)
      return walk(
        issue.issue,
        { path, value: isAtWire(issue) ? value : decodedValue(issue.issue, issue.ast, value) },
        findings
      )
    }
    case "Composite": {
      const { ast } = issue
      // The issue points into the Redacted, which the caller knows nothing of.
      if (isRedacted(ast) && issue.issues[0]._tag === "Pointer") return findings.add(path, value, invalidValue)
      const isContainer = ast._tag === "Objects" || ast._tag === "Arrays"
      const inner = { path, value: isContainer ? decodedValue(issue, ast, value) : value, ast, verdict }
      for (const each of issue.issues) {
        if (findings.isFull) return
        walk(each, inner, findings)
      }
      return
    }
    case "AnyOf":
      return walkUnion(issue, path, value, findings)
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
