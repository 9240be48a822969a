// The platform decodes a request as it always does, and stops at the first issue. This goes on from there through the
// fields and items that it never reached, so no check runs twice and none runs behind one that has failed.
import { setKey } from "#core/json.js"
import { isReadonlyArrayNonEmpty } from "effect/Array"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import * as SchemaIssue from "effect/SchemaIssue"
import * as SchemaParser from "effect/SchemaParser"

type Issue = SchemaIssue.Issue

type Decode = (input: unknown, options: AST.ParseOptions) => Effect.Effect<unknown, Issue>

const decoders = new WeakMap<object, Decode>()

const decoderOf = (key: object, make: () => AST.AST): Decode => {
  const decode = decoders.get(key) ?? SchemaParser.decodeUnknownEffect(Schema.make<Schema.Codec<unknown>>(make()))
  decoders.set(key, decode)
  return decode
}

/** The check of one field or item. It fails with the Pointer that the whole struct or array would have had. */
type Check = Effect.Effect<unknown, Issue>

const pointerIn = (check: Check): Check =>
  Effect.mapErrorEager(check, (issue) => (issue._tag === "Composite" ? issue.issues[0] : issue))

const only = (input: object, key: PropertyKey): object => {
  const one = {}
  if (Object.hasOwn(input, key)) setKey(one, key as string, Reflect.get(input, key))
  return one
}

const unexpectedAt = (ast: AST.AST, key: PropertyKey, input: object, options: AST.ParseOptions): Check =>
  Effect.fail(new SchemaIssue.Pointer([key], new SchemaIssue.UnexpectedKey(ast, Reflect.get(input, key), options)))

/** The parser looks for excess keys, then checks the properties, then the index signatures. */
function* remainingFields(
  ast: AST.Objects,
  input: object,
  failed: SchemaIssue.Pointer,
  options: AST.ParseOptions
): Iterable<Check> {
  const { propertySignatures: properties, indexSignatures } = ast
  const [key] = failed.path
  const position = properties.findIndex(({ name }) => name === key)
  const wasExcess = failed.issue._tag === "UnexpectedKey"
  if (wasExcess || position >= 0) {
    for (const property of properties.slice(position + 1))
      yield pointerIn(decoderOf(property, () => new AST.Objects([property], []))(only(input, property.name), options))
  }
  if (!wasExcess && indexSignatures.length === 0) return
  const others = Object.keys(input).filter((each) => !properties.some(({ name }) => String(name) === each))
  for (const each of wasExcess
    ? others.filter((other) => other !== key)
    : others.slice(others.indexOf(String(key)) + 1)) {
    yield indexSignatures.length === 0
      ? unexpectedAt(ast, each, input, options)
      : pointerIn(decoderOf(indexSignatures, () => new AST.Objects([], indexSignatures))(only(input, each), options))
  }
}

function* remainingItems(
  ast: AST.Arrays,
  input: ReadonlyArray<unknown>,
  failed: SchemaIssue.Pointer,
  options: AST.ParseOptions
): Iterable<Check> {
  const { elements, rest } = ast
  const tailLength = Math.max(0, rest.length - 1)
  const end = Math.max(input.length, elements.length + tailLength)
  for (let index = Number(failed.path[0]) + 1; index < end; index++) {
    const item = elements[index] ?? rest[Math.max(0, index - (end - tailLength) + 1)]
    if (item === undefined) yield unexpectedAt(ast, index, input, options)
    else if (index < input.length)
      yield Effect.mapErrorEager(
        decoderOf(item, () => item)(input[index], options),
        (issue) => new SchemaIssue.Pointer([index], issue)
      )
    else if (!AST.isOptional(item))
      yield Effect.fail(new SchemaIssue.Pointer([index], new SchemaIssue.MissingKey(item.context?.annotations)))
  }
}

const remainingChecks = ({ ast, input, issues }: SchemaIssue.Composite, options: AST.ParseOptions): Iterable<Check> => {
  const [failed] = issues
  if (issues.length > 1 || failed._tag !== "Pointer" || typeof input !== "object" || input === null) return []
  if (ast._tag === "Objects") return remainingFields(ast, input, failed, options)
  return ast._tag === "Arrays" && Array.isArray(input) ? remainingItems(ast, input, failed, options) : []
}

interface Search {
  readonly options: AST.ParseOptions
  /** Bad fields still to be found. */
  fields: number
  /** Issues still to be looked into. The members of a union each go through the same value, and only one counts. */
  effort: number
}

const effortPerField = 10

/** The options with which an issue's constructor keeps the input of this one. */
const likeIn = (issue: Issue): AST.ParseOptions => ({ reportInput: SchemaIssue.hasInput(issue) })

const around = (outer: SchemaIssue.Pointer | SchemaIssue.Encoding, inner: Issue): Issue =>
  outer._tag === "Pointer"
    ? new SchemaIssue.Pointer(outer.path, inner)
    : new SchemaIssue.Encoding(outer.ast, inner, outer.input, likeIn(outer))

const holding = (outer: Issue, issues: ReadonlyArray<Issue>): Issue => {
  if (outer._tag === "AnyOf") return new SchemaIssue.AnyOf(outer.ast, issues, outer.input, likeIn(outer))
  return outer._tag === "Composite" && isReadonlyArrayNonEmpty(issues)
    ? new SchemaIssue.Composite(outer.ast, issues, outer.input, likeIn(outer))
    : outer
}

const searchOn: (issue: Issue, search: Search) => Effect.Effect<Issue> = Effect.fnUntracedEager(
  function* (issue, search) {
    if (issue._tag === "Pointer" || issue._tag === "Encoding") return around(issue, yield* goOn(issue.issue, search))
    const issues: Array<Issue> = []
    if (issue._tag === "AnyOf") {
      const before = search.fields
      let after = -Infinity
      for (const member of issue.issues) {
        search.fields = before
        issues.push(yield* goOn(member, search))
        after = Math.max(after, search.fields)
      }
      search.fields = after
    } else if (issue._tag === "Composite") {
      search.effort--
      for (const inner of issue.issues) issues.push(yield* goOn(inner, search))
      if (search.fields > 0 && search.effort > 0) {
        for (const check of remainingChecks(issue, search.options)) {
          // A check that crashes would not have been run by the platform, and has no say.
          const exit = Exit.isExit(check) ? check : yield* Effect.exit(check)
          const failure = exit._tag === "Failure" ? exit.cause.reasons[0] : undefined
          if (failure?._tag === "Fail") issues.push(yield* goOn(failure.error as Issue, search))
          if (search.fields <= 0 || search.effort <= 0) break
        }
      }
    }
    return holding(issue, issues)
  }
)

const endsInOneField = (issue: Issue): boolean => {
  if (issue._tag === "Pointer" || issue._tag === "Encoding") return endsInOneField(issue.issue)
  if (issue._tag === "Composite") return issue.issues[0]._tag === "Filter"
  return issue._tag !== "AnyOf" || issue.issues.every(endsInOneField)
}

const goOn = (issue: Issue, search: Search): Effect.Effect<Issue> => {
  if (!endsInOneField(issue)) return searchOn(issue, search)
  search.fields--
  return Effect.succeed(issue)
}

/** Adds to the first issue of a value those that come after it. Its inputs must be there, as `reportInput` gives them. */
export const withRemainingIssues = (first: Issue, options: AST.ParseOptions, maxFields: number): Effect.Effect<Issue> =>
  options.errors === "all"
    ? Effect.succeed(first)
    : goOn(first, { options, fields: maxFields, effort: maxFields * effortPerField })
