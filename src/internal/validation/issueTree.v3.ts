// Says what Effect 3's parser had left unchecked when it stopped. Its issues hold the value at each level (`actual`),
// and those of structs and arrays also what had been accepted by then (`output`).
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import { isRecord } from "effect/Predicate"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { cached } from "../wire/cached.js"
import { ownMessage } from "./annotations.js"
import { memberOf, onlyMember } from "./shape.js"
import { shapeOf } from "./shapeOf.js"
import type * as Tree from "./subject.js"

export type Issue = ParseResult.ParseIssue

type Subject = Tree.Subject<Issue>
type Branch = Tree.Branch<Issue>

type Options = AST.ParseOptions

const decoderOf = cached((ast: AST.AST) => ParseResult.decodeUnknown(Schema.make(ast)))

/** A parse that gives an Either at once has met no effect. */
const parse = (ast: AST.AST, value: unknown, options: Options, guard: Tree.Guard) => {
  const parsing = decoderOf(ast)(value, options)
  return Either.isEither(parsing as unknown) ? parsing : guard(parsing)
}

/** The annotation `parseOptions` holds for a schema and all that is inside it. */
const optionsInside = (ast: AST.AST, outer: Options): Options => {
  const own = Option.getOrUndefined(AST.getParseOptionsAnnotation(ast))
  const inner = own ? { ...outer, ...own } : outer
  return ast._tag === "Suspend" ? optionsInside(ast.f(), inner) : inner
}

const subjectOf = (ast: AST.AST, value: unknown, options: Options, issue?: Issue): Subject => ({
  ast,
  value,
  issue,
  parse: (guard) => parse(ast, value, options, guard),
  open: (found) =>
    Effect.sync(() => (found ? openIssue(found, optionsInside(ast, options)) : openValue(ast, value, options)))
})

const subjectOfIssue = (issue: Issue, options: Options): Subject =>
  subjectOf("ast" in issue && issue._tag !== "Missing" ? issue.ast : AST.unknownKeyword, issue.actual, options, issue)

const at = (key: ParseResult.Path, container: unknown, subject: Subject): Subject => ({
  ...subject,
  locate: (issue) => new ParseResult.Pointer(key, container, issue)
})

const issuesOf = ({ issues }: ParseResult.Composite): ReadonlyArray<Issue> =>
  Array.isArray(issues) ? issues : [issues as Issue]

const structOf = cached((property: AST.PropertySignature) => new AST.TypeLiteral([property], []))
const recordOf = cached((ast: AST.TypeLiteral) => new AST.TypeLiteral([], ast.indexSignatures))

/** A field is parsed in a struct of its own, so that the parser's own rules for missing and excess keys apply. */
const fieldSubject = (
  alone: AST.TypeLiteral,
  type: AST.AST,
  input: object,
  key: PropertyKey,
  options: Options
): Subject => ({
  ...at(key, input, subjectOf(type, memberOf(input, key), options)),
  parse: (guard) =>
    ParseResult.mapError(parse(alone, onlyMember(input, key), options, guard), (issue) => {
      const [first] = issue._tag === "Composite" ? issuesOf(issue) : []
      return first?._tag === "Pointer" ? first.issue : issue
    })
})

const unexpectedAt = (key: PropertyKey, input: object, options: Options): Subject =>
  at(key, input, subjectOfIssue(new ParseResult.Unexpected(memberOf(input, key)), options))

/** A field that is not in `output` was never reached, or its effectful check was still queued. */
function* fieldSubjects(
  ast: AST.TypeLiteral,
  input: object,
  options: Options,
  failed?: ParseResult.Pointer,
  output: object = {}
): Iterable<Subject> {
  const refused = (type: AST.AST, { path, issue }: ParseResult.Pointer) =>
    at(path, input, subjectOf(type, issue.actual, options, issue))
  const [signature, ...others] = ast.indexSignatures
  const undeclared = () => {
    const declared = new Set(ast.propertySignatures.map(({ name }) => String(name)))
    return Object.keys(input).filter((key) => !declared.has(key) && !Object.hasOwn(output, key))
  }
  // The parser looks for excess keys first.
  const mayHaveExcess = failed ? failed.issue._tag === "Unexpected" : options.onExcessProperty === "error"
  if (mayHaveExcess && signature === undefined) for (const key of undeclared()) yield unexpectedAt(key, input, options)
  for (const property of ast.propertySignatures) {
    const { name, type } = property
    if (name === failed?.path) yield refused(type, failed)
    else if (!Object.hasOwn(output, name)) yield fieldSubject(structOf(property), type, input, name, options)
  }
  if (signature === undefined) return
  const takesEveryKey = others.length === 0 && signature.parameter._tag === "StringKeyword"
  for (const key of undeclared()) {
    if (key === failed?.path) yield refused(signature.type, failed)
    else {
      const field = fieldSubject(recordOf(ast), signature.type, input, key, options)
      // Only the parser can tell whether the signature applies to this key.
      yield takesEveryKey
        ? field
        : { ...field, open: (issue, guard) => (issue ? field.open(issue, guard) : Effect.succeed(undefined)) }
    }
  }
}

/**
 * `output` has no indexes. It holds just the items before the failed one unless some had effectful checks queued,
 * and then an item is known to be accepted only if it is there unchanged.
 */
const acceptedItems = (input: ReadonlyArray<unknown>, failed: unknown, output: ReadonlyArray<unknown>) => {
  if (typeof failed === "number" && output.length === failed) return (index: number) => index < failed
  const accepted = new Set(output)
  return (index: number) => accepted.has(input[index])
}

function* itemSubjects(
  { elements, rest }: AST.TupleType,
  input: ReadonlyArray<unknown>,
  options: Options,
  failed?: ParseResult.Pointer,
  output: ReadonlyArray<unknown> = []
): Iterable<Subject> {
  const isAccepted = acceptedItems(input, failed?.path, output)
  const tailLength = Math.max(0, rest.length - 1)
  const required = elements.filter(({ isOptional }) => !isOptional).length + tailLength
  const tailStart = Math.max(input.length - tailLength, elements.length)
  for (let index = 0; index < Math.max(input.length, required); index++) {
    const item = elements[index] ?? rest[Math.max(0, index - tailStart + 1)]
    if (item === undefined) yield unexpectedAt(index, input, options)
    else if (index === failed?.path) yield at(index, input, subjectOf(item.type, input[index], options, failed.issue))
    else if (index >= input.length) yield at(index, input, subjectOfIssue(new ParseResult.Missing(item), options))
    else if (!isAccepted(index)) yield at(index, input, subjectOf(item.type, input[index], options))
  }
}

const subjectsInside = (composite: ParseResult.Composite, options: Options): Iterable<Subject> => {
  const { ast, actual, output } = composite
  const issues = issuesOf(composite)
  const [first] = issues
  // Only the issue of a struct or a list that stopped early has `output`. A filter's or a union's is complete.
  if (options.errors !== "all" && issues.length === 1 && first?._tag === "Pointer") {
    if (ast._tag === "TypeLiteral" && isRecord(actual) && isRecord(output))
      return fieldSubjects(ast, actual, options, first, output)
    if (ast._tag === "TupleType" && Array.isArray(actual) && Array.isArray(output))
      return itemSubjects(ast, actual, options, first, output)
  }
  return issues.map((issue) =>
    issue._tag === "Pointer"
      ? at(issue.path, issue.actual, subjectOfIssue(issue.issue, options))
      : subjectOfIssue(issue, options)
  )
}

const openIssue = (issue: Issue, outer: Options): Branch | undefined => {
  if (issue._tag !== "Composite" && issue._tag !== "Refinement" && issue._tag !== "Transformation") return undefined
  // A message with `override` replaces every issue inside, so finding more would change nothing.
  if (ownMessage(issue).override) return undefined
  const options = optionsInside(issue.ast, outer)
  const { actual } = issue
  if (issue._tag === "Composite")
    return {
      inside: subjectsInside(issue, options),
      union: issue.ast._tag === "Union" ? { shape: shapeOf(issue.ast), value: actual } : undefined,
      combine: (issues) => new ParseResult.Composite(issue.ast, actual, issues, issue.output)
    }
  return {
    inside: [subjectOfIssue(issue.issue, options)],
    combine: ([inner]) =>
      issue._tag === "Refinement"
        ? new ParseResult.Refinement(issue.ast, actual, issue.kind, inner)
        : new ParseResult.Transformation(issue.ast, actual, issue.kind, inner)
  }
}

/** Opens a value that the parser has given no issue for. */
const openValue = (ast: AST.AST, value: unknown, outer: Options): Branch | undefined => {
  const options = optionsInside(ast, outer)
  // A `decodingFallback` may accept a value whose members are refused.
  if (Option.isSome(AST.getDecodingFallbackAnnotation(ast))) return undefined
  const combine: Branch["combine"] = (issues) => new ParseResult.Composite(ast, value, issues)
  switch (ast._tag) {
    case "Suspend":
      return openValue(ast.f(), value, options)
    case "TypeLiteral":
      return isRecord(value) ? { inside: fieldSubjects(ast, value, options), combine } : undefined
    case "TupleType":
      return Array.isArray(value) ? { inside: itemSubjects(ast, value, options), combine } : undefined
    case "Union":
      return {
        inside: ast.types.map((member) => subjectOf(member, value, options)),
        union: { shape: shapeOf(ast), value },
        combine
      }
    case "Refinement":
      return {
        inside: [subjectOf(ast.from, value, options)],
        hasOwnChecks: true,
        combine: ([inner]) => new ParseResult.Refinement(ast, value, "From", inner)
      }
    case "Transformation":
      return {
        inside: [subjectOf(ast.from, value, options)],
        hasOwnChecks: true,
        combine: ([inner]) => new ParseResult.Transformation(ast, value, "Encoded", inner)
      }
    default:
      return undefined
  }
}

export const rootOf = ({ schema, value, issue, parseOptions }: Tree.Searched<Issue>): Subject =>
  subjectOf(schema.ast, value, parseOptions ?? {}, issue)
