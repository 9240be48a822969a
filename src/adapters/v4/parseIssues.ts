import type { Path } from "#core/fieldPath.js"
import { asObject, asText } from "#core/json.js"
import {
  anyOf,
  broken,
  closest,
  codeOfFilter,
  type Expectation,
  type Finding,
  findingAt,
  invalidValue,
  mismatch,
  mustBe,
  required,
  unexpected,
  type Verdict,
  withMessage
} from "#core/validation/finding.js"
import { hasProperty } from "effect/Predicate"
import * as AST from "effect/SchemaAST"
import type * as SchemaIssue from "effect/SchemaIssue"

/** A SchemaError. */
export interface ParseFailure {
  readonly issue: SchemaIssue.Issue
}

type Issue = SchemaIssue.Issue

const typeNames: Readonly<Partial<Record<AST.AST["_tag"], string>>> = {
  String: "a string",
  TemplateLiteral: "a string",
  Number: "a number",
  BigInt: "an integer",
  Boolean: "a boolean",
  Arrays: "an array",
  Objects: "an object",
  ObjectKeyword: "an object"
}

const expectationOf = (ast: AST.AST): Expectation => {
  if (ast._tag === "Literal") return { types: [], values: [ast.literal] }
  if (ast._tag === "Null") return { types: [], values: [null] }
  if (ast._tag === "Enum") return { types: [], values: ast.enums.map(([, value]) => value) }
  if (ast._tag === "Union") return anyOf(ast.types.map(expectationOf))
  if (ast._tag === "Suspend") return expectationOf(ast.thunk())
  const encoded = ast._tag === "Declaration" ? ast.encoding?.at(-1)?.to : undefined
  const name = typeNames[ast._tag]
  return encoded ? expectationOf(encoded) : { types: name === undefined ? [] : [name], values: [] }
}

const messageIn = (annotations: object | undefined, name = "message"): string | undefined =>
  asText(asObject(annotations)?.[name])

/** A filter's parameters in the words of JSON Schema. */
const constraintOf = (name: string, payload: Readonly<Record<string, unknown>>, value: unknown, ofArray: boolean) => {
  const [min, max] = ofArray || Array.isArray(value) ? ["minItems", "maxItems"] : ["minLength", "maxLength"]
  if (/Length/.test(name))
    return { [min]: payload.minLength ?? payload.minimum, [max]: payload.maxLength ?? payload.maximum }
  if (name === "isInt") return { type: "integer" }
  if (name === "isUUID") return { format: "uuid" }
  if (name === "isPattern") return { pattern: payload.source }
  if (name === "isMultipleOf") return { multipleOf: payload.divisor }
  if (!/^is(Between|(Greater|Less)Than(OrEqualTo)?)$/.test(name)) return {}
  return {
    ...payload,
    ...(payload.exclusiveMinimum === true && { minimum: undefined, exclusiveMinimum: payload.minimum }),
    ...(payload.exclusiveMaximum === true && { maximum: undefined, exclusiveMaximum: payload.maximum })
  }
}

const filterVerdict = ({ annotations }: AST.Filter<unknown>, value: unknown, ofArray: boolean): Verdict => {
  const representation = asObject(annotations?.representation)
  const name = asText(representation?.id)?.split("/").at(-1) ?? ""
  if (name === "isFinite" || name === "isStringFinite") return mustBe("invalid_format", "a number")
  const expected = messageIn(annotations, "expected")
  return (
    broken(constraintOf(name, asObject(representation?.payload) ?? {}, value, ofArray)) ??
    (expected ? mustBe(codeOfFilter(name), expected) : invalidValue)
  )
}

/** The fields that have one fixed value, by which a union picks this member. */
const tagsOf = (member: AST.AST): ReadonlyArray<readonly [PropertyKey, unknown]> => {
  const ast = AST.toEncoded(member)
  if (ast._tag === "Suspend") return tagsOf(ast.thunk())
  if (ast._tag === "Union") return ast.types.flatMap(tagsOf)
  if (ast._tag !== "Objects") return []
  return ast.propertySignatures.flatMap(({ name, type }) =>
    type._tag === "Literal" && !AST.isOptional(type) ? [[name, type.literal] as const] : []
  )
}

interface Place {
  readonly path: Path
  /** Issues hold no input unless asked to, so it is passed down from the top, where it is known. */
  readonly value: unknown
  /** The innermost schema that has been entered. */
  readonly ast?: AST.AST | undefined
  /** What the filter that an issue is directly inside says of it. */
  readonly verdict?: Verdict | undefined
}

/** A union that tried none of its members says no more than that, so the tag has to be looked for. */
const noMemberFindings = (union: AST.Union, { path, value }: Place): ReadonlyArray<Finding> => {
  const tags = union.types.flatMap(tagsOf)
  const name = tags[0]?.[0]
  if (name === undefined || (value !== undefined && asObject(value) === undefined)) {
    return [findingAt(path, value, mismatch(expectationOf(union)), messageIn(union.annotations))]
  }
  const values = tags.filter(([key]) => key === name).map(([, literal]) => literal)
  const received = hasProperty(value, name) ? value[name] : undefined
  const verdict = value !== undefined && received === undefined ? required : mismatch({ types: [], values })
  return [findingAt([...path, name], received, verdict, messageIn(union.annotations))]
}

const isMismatch = (issue: Issue): boolean =>
  issue._tag === "InvalidType" || (issue._tag === "AnyOf" && issue.issues.every(isMismatch))

const findingsOf = (issue: Issue, place: Place): ReadonlyArray<Finding> => {
  const { path } = place
  const value = "input" in issue ? issue.input : place.value
  const found = (verdict: Verdict, message?: string) => [findingAt(path, value, verdict, message)]
  switch (issue._tag) {
    case "InvalidType": {
      const expected = issue.ast._tag === "Declaration" ? messageIn(issue.ast.annotations, "expected") : undefined
      const verdict = expected ? mustBe("invalid_format", expected) : mismatch(expectationOf(issue.ast))
      return found(verdict, messageIn(issue.ast.annotations))
    }
    case "InvalidValue": {
      const expected = messageIn(issue.annotations, "expected")
      return found(
        place.verdict ?? (expected ? mustBe("invalid_format", expected) : invalidValue),
        messageIn(issue.annotations)
      )
    }
    case "MissingKey":
      return found(required, messageIn(issue.annotations, "messageMissingKey"))
    case "UnexpectedKey":
      return found(unexpected, messageIn(issue.ast.annotations, "messageUnexpectedKey"))
    case "Forbidden":
    case "OneOf":
      return found(invalidValue)
    case "Pointer":
      return findingsOf(issue.issue, {
        path: path.concat(issue.path),
        value: issue.path.reduce((inner, key) => (hasProperty(inner, key) ? inner[key] : undefined), value),
        ast: place.ast,
        verdict: place.verdict
      })
    case "Filter": {
      const verdict = filterVerdict(issue.filter, value, place.ast?._tag === "Arrays")
      return findingsOf(issue.issue, {
        path,
        value,
        verdict: withMessage(verdict, messageIn(issue.filter.annotations))
      })
    }
    case "Encoding":
      // What a number is on the wire, "NaN" and all, is of no use to someone who sent a word.
      return isMismatch(issue.issue) &&
        (issue.ast._tag === "Number" || issue.ast._tag === "Boolean") &&
        issue.issue._tag === "AnyOf"
        ? found(mismatch(expectationOf(issue.ast)), messageIn(issue.ast.annotations))
        : findingsOf(issue.issue, { path, value })
    case "Composite":
      return issue.issues.flatMap((inner) => findingsOf(inner, { path, value, ast: issue.ast, verdict: place.verdict }))
    case "AnyOf": {
      const entered = issue.issues.filter((member) => !isMismatch(member))
      if (entered.length === 0) return noMemberFindings(issue.ast, { path, value })
      // A member that has a tag was tried only because the value has that tag.
      const tagged = entered.filter((member) => "ast" in member && tagsOf(member.ast).length > 0)
      return closest((tagged.length > 0 ? tagged : entered).map((member) => findingsOf(member, { path, value })))
    }
  }
}

export const findingsOfParseError = (error: ParseFailure, input?: unknown): ReadonlyArray<Finding> =>
  findingsOf(error.issue, { path: [], value: input })
