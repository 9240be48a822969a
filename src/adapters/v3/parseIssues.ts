import { attempt } from "#core/attempt.js"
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
import * as Effect from "effect/Effect"
import type * as ParseResult from "effect/ParseResult"
import { hasProperty } from "effect/Predicate"
import type * as AST from "effect/SchemaAST"

/** A ParseError of `effect/Schema` or of the `@effect/schema` package. */
export interface ParseFailure {
  readonly _tag: "ParseError"
  readonly issue: { readonly _tag: string }
}

type Issue = ParseResult.ParseIssue

/** The two packages have the same tree, but register their annotations under different names. */
const annotation = (name: string, oldName = name) => {
  const [id, oldId] = [Symbol.for(`effect/annotation/${name}`), Symbol.for(`@effect/schema/annotation/${oldName}`)]
  return ({ annotations }: AST.Annotated): unknown => annotations[id] ?? annotations[oldId]
}

const messageOf = annotation("Message")
const missingMessageOf = annotation("MissingMessage")
const descriptionOf = annotation("Description")
const jsonSchemaOf = annotation("JSONSchema")
const schemaIdOf = annotation("SchemaId", "Type")

const filterName = (ast: AST.AST): string | undefined => {
  const id = schemaIdOf(ast)
  const symbol = hasProperty(id, "id") ? id.id : id
  return typeof symbol === "symbol" ? symbol.description?.split("/").at(-1) : undefined
}

const textOf = (message: unknown): string | undefined =>
  asText(Effect.isEffect(message) ? attempt(() => Effect.runSync(message as Effect.Effect<unknown>)) : message)

/** The schema's own message for an issue, and whether it also stands for the issues inside it. */
const ownMessage = (issue: Issue): { readonly text: string | undefined; readonly override: boolean } => {
  const write = "ast" in issue && issue._tag !== "Missing" ? messageOf(issue.ast) : undefined
  const message: unknown = typeof write === "function" ? attempt(() => write(issue)) : undefined
  return hasProperty(message, "override") && hasProperty(message, "message")
    ? { text: textOf(message.message), override: message.override === true }
    : { text: textOf(message), override: false }
}

const typeNames: Readonly<Partial<Record<AST.AST["_tag"], string>>> = {
  StringKeyword: "a string",
  TemplateLiteral: "a string",
  NumberKeyword: "a number",
  BigIntKeyword: "an integer",
  BooleanKeyword: "a boolean",
  TupleType: "an array",
  TypeLiteral: "an object",
  ObjectKeyword: "an object"
}

const expectationOf = (ast: AST.AST): Expectation => {
  if (ast._tag === "Literal") return { types: [], values: [ast.literal] }
  if (ast._tag === "Enums") return { types: [], values: ast.enums.map(([, value]) => value) }
  if (ast._tag === "Union") return anyOf(ast.types.map(expectationOf))
  if (ast._tag === "Refinement" || ast._tag === "Transformation") return expectationOf(ast.from)
  if (ast._tag === "Suspend") return expectationOf(ast.f())
  const name = typeNames[ast._tag]
  return { types: name === undefined ? [] : [name], values: [] }
}

const typeVerdict = ({ ast, actual }: ParseResult.Type): Verdict => {
  if (ast._tag === "TemplateLiteral" && typeof actual === "string")
    return mustBe("invalid_format", `of the form ${ast}`)
  return actual === undefined ? required : mismatch(expectationOf(ast))
}

const filterVerdict = (ast: AST.Refinement): Verdict => {
  const name = filterName(ast)
  if (name === "Finite" || name === "NonNaN" || name === "JsonNumber") return mustBe("invalid_format", "a number")
  const description = asText(descriptionOf(ast))
  // Effect describes its filters as "a trimmed string", which reads better than the pattern behind them.
  const described =
    name && description && /^(an?|\w+ \w+ with) /.test(description)
      ? mustBe(codeOfFilter(name), description)
      : undefined
  const constraint = broken(asObject(jsonSchemaOf(ast)) ?? {})
  const isPlainPattern = name === "Pattern" || name === "UUID" || constraint?.code !== "invalid_format"
  return (isPlainPattern ? (constraint ?? described) : (described ?? constraint)) ?? invalidValue
}

const transformationVerdict = (ast: AST.Transformation, { message, actual }: ParseResult.Type): Verdict => {
  if (filterName(ast) === "ParseJson" || /JSON/.test(message ?? "")) return mustBe("invalid_format", "valid JSON")
  // Effect's own transformations quote the value.
  const quotesValue =
    /^(Unable to|Invalid (character|input)|Length must be a multiple|Found a '=')|no match for/.test(message ?? "") ||
    (actual !== "" && message?.includes(String(actual)))
  if (message && !quotesValue) return withMessage(invalidValue, message)
  const [type] = expectationOf(ast.to).types
  return type
    ? mustBe("invalid_format", type)
    : { code: "invalid_format", reason: "The value is not in the expected format" }
}

/** Whether a union member failed at the door, because the value is of another type altogether. */
const isOtherType = (issue: Issue): boolean => {
  if (issue._tag === "Type") return issue.ast._tag !== "TemplateLiteral" || typeof issue.actual !== "string"
  if (issue._tag === "Refinement") return issue.kind === "From" && isOtherType(issue.issue)
  if (issue._tag === "Transformation") return issue.kind === "Encoded" && isOtherType(issue.issue)
  return issue._tag === "Composite" && issue.ast._tag === "Union" && [issue.issues].flat().every(isOtherType)
}

/** Whether a member has a tag, and the value has that tag. */
const hasTagOf = (ast: AST.AST, actual: unknown): boolean => {
  if (ast._tag === "Refinement" || ast._tag === "Transformation") return hasTagOf(ast.from, actual)
  if (ast._tag === "Suspend") return hasTagOf(ast.f(), actual)
  if (ast._tag === "Union") return ast.types.some((member) => hasTagOf(member, actual))
  if (ast._tag !== "TypeLiteral") return false
  const tags = ast.propertySignatures.filter(({ type, isOptional }) => type._tag === "Literal" && !isOptional)
  return (
    tags.length > 0 &&
    tags.every(({ name, type }) => hasProperty(actual, name) && expectationOf(type).values.includes(actual[name]))
  )
}

const unionFindings = (union: ParseResult.Composite, path: Path): ReadonlyArray<Finding> => {
  const members = [union.issues].flat()
  const entered = members.filter((member) => !isOtherType(member))
  if (entered.length === 0) {
    const message = members.flatMap((member) => ownMessage(member).text ?? [])[0]
    const verdict = union.actual === undefined ? required : mismatch(expectationOf(union.ast))
    return [findingAt(path, union.actual, verdict, ownMessage(union).text ?? message)]
  }
  const tagged = entered.filter(
    (member) => "ast" in member && member._tag !== "Missing" && hasTagOf(member.ast, union.actual)
  )
  return closest((tagged.length > 0 ? tagged : entered).map((member) => findingsOf(member, path)))
}

/** `verdict` is what a filter or a transformation says of a plain Type issue directly inside it. */
const findingsOf = (
  issue: Issue,
  path: Path,
  verdictOf: (issue: ParseResult.Type) => Verdict = typeVerdict
): ReadonlyArray<Finding> => {
  const own = ownMessage(issue)
  const found = (verdict: Verdict) => [findingAt(path, issue.actual, verdict, own.text)]
  const through = (inner: ReadonlyArray<Finding>, isOwnFailure: boolean) =>
    own.text !== undefined && (own.override || isOwnFailure) ? found(inner[0] ?? invalidValue) : inner
  switch (issue._tag) {
    case "Type":
      return found(verdictOf(issue))
    case "Forbidden":
      return found(invalidValue)
    case "Unexpected":
      return found(unexpected)
    case "Missing": {
      const write = missingMessageOf(issue.ast)
      return found(withMessage(required, typeof write === "function" ? textOf(attempt(() => write())) : undefined))
    }
    case "Pointer":
      return findingsOf(issue.issue, path.concat(issue.path), verdictOf)
    case "Refinement": {
      if (issue.kind === "From") return through(findingsOf(issue.issue, path), false)
      return through(
        findingsOf(issue.issue, path, ({ message }) => withMessage(filterVerdict(issue.ast), message)),
        true
      )
    }
    case "Transformation": {
      if (issue.kind !== "Transformation") return through(findingsOf(issue.issue, path), false)
      return through(
        findingsOf(issue.issue, path, (inner) => transformationVerdict(issue.ast, inner)),
        true
      )
    }
    case "Composite":
      return through(
        issue.ast._tag === "Union" && !isTagMiss(issue)
          ? unionFindings(issue, path)
          : [issue.issues].flat().flatMap((inner) => findingsOf(inner, path, verdictOf)),
        false
      )
  }
}

/** The parser reports an unknown tag as a union that holds just the issue of that field. */
const isTagMiss = ({ issues }: ParseResult.Composite): boolean =>
  !Array.isArray(issues) && (issues as Issue)._tag === "Pointer"

export const findingsOfParseError = (error: Pick<ParseFailure, "issue">): ReadonlyArray<Finding> =>
  findingsOf(error.issue as Issue, [])
