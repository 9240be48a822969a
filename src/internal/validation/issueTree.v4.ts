// Says what Effect 4's parser had left unchecked when it stopped. Its issues hold no values, so the schema and the
// value are passed down from the top. The issues that are made here do hold them, and never reach the service's code.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import * as SchemaIssue from "effect/SchemaIssue"
import * as SchemaParser from "effect/SchemaParser"
import { cached } from "../wire/cached.js"
import { isObject } from "../wire/json.js"
import { gettersEndAtOnce, mayRunEffects, someSchema } from "./effectful.js"
import { containersOf, memberOf, onlyMember } from "./shape.js"
import { builtInName, decodedShapeOf, isRedacted, shapeOf } from "./shapeOf.js"
import type * as Tree from "./subject.js"
import { wireLayoutOf } from "./wireLayout.js"

export type Issue = SchemaIssue.Issue

type Subject = Tree.Subject<Issue>
type Branch = Tree.Branch<Issue>
type Opened = ReturnType<Subject["open"]>
type Guard = Tree.Guard
type Options = AST.ParseOptions

const decoderOf = cached((ast: AST.AST) => SchemaParser.decodeUnknownEffect(Schema.make<Schema.Codec<unknown>>(ast)))

/** `member` is what the verdict is about, where the schema is only a container around that. */
const parse = (ast: AST.AST, value: unknown, options: Options, guard: Guard, member = { ast, value }) => {
  const parsing = decoderOf(ast)(value, options)
  return Exit.isExit(parsing) || !mayRunEffects(ast)
    ? parsing
    : guard(parsing, () => gettersEndAtOnce(member.ast, member.value, options))
}

const subjectOf = (ast: AST.AST, value: unknown, options: Options, issue?: Issue): Subject => ({
  ast,
  value,
  issue,
  parse: (guard) => parse(ast, value, options, guard),
  open: (found, guard) =>
    found ? openIssue(ast, value, found, options, guard) : Effect.sync(() => openValue(ast, value, options))
})

const astOf = (issue: Issue): AST.AST | undefined => ("ast" in issue ? issue.ast : undefined)

/** Whether an issue comes from this schema. A Suspend hands on the issue of the schema behind it. */
const isFrom = (issue: Issue, ast: AST.AST): boolean =>
  astOf(issue) === ast || (ast._tag === "Suspend" && isFrom(issue, ast.thunk()))

/** Whether an issue is about a struct, a record or an array that may have more wrong with it. */
const isAboutMembers = (issue: Issue): boolean => {
  if (issue._tag === "Encoding") return isAboutMembers(issue.issue)
  if (issue._tag === "Composite") return !isRedacted(issue.ast) && issue.issues[0]._tag !== "Filter"
  return (
    issue._tag === "AnyOf" && (containersOf(decodedShapeOf(issue.ast)).length > 0 || issue.issues.some(isAboutMembers))
  )
}

// This and `parsedAlone` list every member of the subject. With a spread, V8 would make a new hidden class for each.
const at = (key: PropertyKey, { ast, value, issue, parse, open }: Subject): Subject => ({
  ast,
  value,
  issue,
  parse,
  open,
  locate: (found) => new SchemaIssue.Pointer([key], found)
})

const refusedAt = (key: PropertyKey, issue: Issue, options: Options): Subject =>
  at(key, subjectOf(AST.unknown, undefined, options, issue))

const structOf = cached((property: AST.PropertySignature) => new AST.Objects([property], []))
const recordOf = cached((ast: AST.Objects) => new AST.Objects([], ast.indexSignatures))
const tupleOf = cached((item: AST.AST) => new AST.Arrays(false, [item], []))

/** A member is parsed in a container of its own, so that the parser's own rules for absent keys and defaults apply. */
const parsedAlone = (
  container: AST.AST,
  input: unknown,
  { ast, value, open, locate }: Subject,
  options: Options
): Subject => ({
  ast,
  value,
  issue: undefined,
  parse: (guard) =>
    Effect.mapErrorEager(parse(container, input, options, guard, { ast, value }), (issue) =>
      issue._tag === "Composite" && issue.issues[0]._tag === "Pointer" ? issue.issues[0].issue : issue
    ),
  open,
  locate
})

/** Without `concurrency` the parser takes the members in order, so those before the failed one were accepted. */
const isInOrder = ({ concurrency }: Options): boolean => concurrency === undefined || concurrency === 1

/** The parser looks for excess keys, then checks the properties, then the index signatures. */
function* fieldSubjects(
  ast: AST.Objects,
  input: object,
  options: Options,
  failed?: SchemaIssue.Pointer
): Iterable<Subject> {
  const failedKey = failed?.path[0]
  const wasExcess = failed?.issue._tag === "UnexpectedKey"
  let isAccepted = failed !== undefined && !wasExcess && isInOrder(options)
  const field = (key: PropertyKey, type: AST.AST, container: AST.AST): Subject | undefined => {
    const value = memberOf(input, key)
    if (key !== failedKey)
      return isAccepted
        ? undefined
        : parsedAlone(container, onlyMember(input, key), at(key, subjectOf(type, value, options)), options)
    isAccepted = false
    return at(key, subjectOf(type, value, options, failed?.issue))
  }

  const [signature, ...others] = ast.indexSignatures
  const undeclared = () => {
    const declared = new Set(ast.propertySignatures.map(({ name }) => String(name)))
    return Object.keys(input).filter((key) => !declared.has(key))
  }
  if (signature === undefined && (failed ? wasExcess : options.onExcessProperty === "error"))
    for (const key of undeclared())
      yield refusedAt(key, new SchemaIssue.UnexpectedKey(ast, memberOf(input, key), options), options)
  for (const property of ast.propertySignatures) {
    const subject = field(property.name, property.type, structOf(property))
    if (subject) yield subject
  }
  if (signature === undefined) return
  const takesEveryKey = others.length === 0 && signature.parameter === AST.string
  for (const key of undeclared()) {
    const subject = field(key, signature.type, recordOf(ast))
    if (subject === undefined) continue
    // Only the parser can tell whether the signature applies to this key.
    yield takesEveryKey
      ? subject
      : { ...subject, open: (issue, guard) => (issue ? subject.open(issue, guard) : Effect.succeed(undefined)) }
  }
}

function* itemSubjects(
  ast: AST.Arrays,
  input: ReadonlyArray<unknown>,
  options: Options,
  failed?: SchemaIssue.Pointer
): Iterable<Subject> {
  const { elements, rest } = ast
  const tailLength = Math.max(0, rest.length - 1)
  const end = Math.max(input.length, elements.length + tailLength)
  const failedIndex = failed?.path[0]
  const start = typeof failedIndex === "number" && isInOrder(options) ? failedIndex : 0
  for (let index = start; index < end; index++) {
    const item = elements[index] ?? rest[Math.max(0, index - (end - tailLength) + 1)]
    if (item === undefined) yield refusedAt(index, new SchemaIssue.UnexpectedKey(ast, input[index], options), options)
    else if (index === failedIndex) yield at(index, subjectOf(item, input[index], options, failed?.issue))
    else
      yield parsedAlone(
        tupleOf(item),
        input.slice(index, index + 1),
        at(index, subjectOf(item, input[index], options)),
        options
      )
  }
}

const subjectsInside = (ast: AST.AST, value: unknown, options: Options, failed?: SchemaIssue.Pointer) => {
  if (ast._tag === "Objects" && isObject(value)) return fieldSubjects(ast, value, options, failed)
  return ast._tag === "Arrays" && Array.isArray(value) ? itemSubjects(ast, value, options, failed) : undefined
}

const composite = (ast: AST.AST, value: unknown, options: Options, inside: Iterable<Subject>): Branch => ({
  inside,
  hasOwnChecks: ast.checks !== undefined,
  combine: (issues) => new SchemaIssue.Composite(ast, issues, value, options)
})

const anyOf = (ast: AST.Union, value: unknown, options: Options, inside: Iterable<Subject>): Branch => ({
  inside,
  union: { shape: decodedShapeOf(ast), value },
  hasOwnChecks: ast.checks !== undefined,
  combine: (issues) => new SchemaIssue.AnyOf(ast, issues, value, options)
})

const encoding = (ast: AST.AST, value: unknown, options: Options, subject: Subject): Branch => ({
  inside: [subject],
  hasOwnChecks: true,
  combine: ([inner]) => new SchemaIssue.Encoding(ast, inner, value, options)
})

const only = (subject: Subject): Branch => ({ inside: [subject], combine: ([inner]) => inner })

const linksAsSchemas = cached((ast: AST.AST) =>
  (ast.encoding ?? []).map(
    (link, index, links) => new AST.Unknown(undefined, undefined, [link, ...links.slice(index + 1)])
  )
)

/**
 * Decodes a value with a schema's links, from the wire up to this one. No issue keeps that result, so they run again.
 */
const throughLinks = (ast: AST.AST, from: number, value: unknown, options: Options, guard: Guard) => {
  const links = linksAsSchemas(ast)[from]
  return links ? parse(links, value, options, guard) : Effect.succeed(value)
}

/**
 * Opens an issue that a declaration or a transformation got from a schema that it ran itself, on a value that only it
 * knows. A second run with `reportInput` tells that value.
 */
const openUnknown = (ast: AST.AST, value: unknown, issue: Issue, options: Options): Branch | undefined => {
  if (!SchemaIssue.hasInput(issue)) {
    const again = subjectOf(ast, value, options)
    const open: Subject["open"] = (found, guard) =>
      found && SchemaIssue.hasInput(found) ? again.open(found, guard) : Effect.succeed(undefined)
    return only({ ...again, open })
  }
  const byInput = (inner: Issue): Subject => {
    if (inner._tag === "Pointer")
      return { ...byInput(inner.issue), locate: (each) => new SchemaIssue.Pointer(inner.path, each) }
    const subject = subjectOf(astOf(inner) ?? AST.unknown, inner.input, options, inner)
    return SchemaIssue.hasInput(inner) ? subject : { ...subject, open: () => Effect.succeed(undefined) }
  }
  if (issue._tag === "Encoding") return encoding(issue.ast, issue.input, options, byInput(issue.issue))
  return issue._tag === "Composite" ? composite(issue.ast, issue.input, options, issue.issues.map(byInput)) : undefined
}

/** Opens an issue that arose after the schema's encoding had succeeded. `decoded` is what the encoding gave. */
const openDecoded = (ast: AST.AST, decoded: unknown, issue: Issue, options: Options): Branch | undefined => {
  if (ast._tag === "Suspend") return only(subjectOf(ast.thunk(), decoded, options, issue))
  if (issue._tag === "AnyOf") {
    const { types } = issue.ast
    const subjects = issue.issues.map((each) =>
      subjectOf(types.find((member) => isFrom(each, member)) ?? AST.unknown, decoded, options, each)
    )
    return anyOf(issue.ast, decoded, options, subjects)
  }
  const [first, ...others] = issue._tag === "Composite" ? issue.issues : []
  const hasStopped = options.errors !== "all" && first?._tag === "Pointer" && others.length === 0
  const members = hasStopped && subjectsInside(ast, decoded, options, first)
  return members ? composite(ast, decoded, options, members) : undefined
}

const openIssue = (ast: AST.AST, value: unknown, issue: Issue, options: Options, guard: Guard): Opened => {
  if (!isAboutMembers(issue) || !isFrom(issue, ast)) return Effect.succeed(undefined)
  const isOwn = astOf(issue) === ast
  const isInEncoding = isOwn && issue._tag === "Encoding"
  const links = ast.encoding ?? []
  const link = isInEncoding ? links.findIndex(({ to }) => isFrom(issue.issue, to)) : -1
  const isCollection = isOwn && !isInEncoding && ast._tag === "Declaration"

  const layout = isCollection || (isInEncoding && link === links.length - 1) ? wireLayoutOf(ast) : undefined
  if (layout) return Effect.succeed(encoding(ast, value, options, subjectOf(layout, value, options)))
  if (isInEncoding) {
    const to = links[link]?.to
    return to
      ? Effect.map(throughLinks(ast, link + 1, value, options, guard), (decoded) =>
          encoding(ast, value, options, subjectOf(to, decoded, options, issue.issue))
        )
      : Effect.succeed(openUnknown(ast, value, issue, options))
  }
  if (isCollection) return Effect.succeed(openUnknown(ast, value, issue, options))
  const decoded =
    isOwn && SchemaIssue.hasInput(issue) ? Effect.succeed(issue.input) : throughLinks(ast, 0, value, options, guard)
  return Effect.map(decoded, (each) => openDecoded(ast, each, issue, options))
}

/** Opens a value that the parser has given no issue for. */
const openValue = (ast: AST.AST, value: unknown, options: Options): Branch | undefined => {
  const link = ast.encoding?.at(-1)
  if (link) {
    // `Schema.catchDecoding` and other middleware may accept a value whose members are refused.
    if (ast.encoding?.some(({ transformation }) => transformation._tag === "Middleware")) return undefined
    return encoding(ast, value, options, subjectOf(wireLayoutOf(ast) ?? link.to, value, options))
  }
  if (ast._tag === "Suspend") return openValue(ast.thunk(), value, options)
  if (ast._tag === "Union")
    return anyOf(
      ast,
      value,
      options,
      ast.types.map((member) => subjectOf(member, value, options))
    )
  const members = subjectsInside(ast, value, options)
  return members && composite(ast, value, options, members)
}

const hasOneBuiltInCheck = ({ checks }: AST.AST): boolean =>
  checks === undefined ||
  (checks.length === 1 && checks[0]._tag === "Filter" && builtInName(checks[0].annotations) !== "")

const isPlain = (ast: AST.AST): boolean => {
  const shape = shapeOf(ast)
  if (ast._tag === "Objects")
    return shape.kind === "container" && ast.indexSignatures.length === 0 && ast.checks === undefined
  const isSimple =
    shape.kind === "union" ? containersOf(shape).length === 0 : shape.kind === "scalar" || shape.kind === "constant"
  return isSimple && hasOneBuiltInCheck(ast)
}

/**
 * Whether `errors: "all"` is harmless: the schema has only structs and scalars, so it bounds the work by itself, and
 * none of them has code of the service's or a second check.
 */
const suitsOnePass = cached((ast: AST.AST) => !someSchema(ast, (each) => !isPlain(each)) && !mayRunEffects(ast))

export const rootOf = ({ schema, value, issue, parseOptions }: Tree.Searched<Issue>): Subject => {
  const given = schema.ast
  // HttpApiBuilder makes its own union of an endpoint's payloads, and its own codecs.
  const ast = issue === undefined || isFrom(issue, given) ? given : (astOf(issue) ?? given)
  if (parseOptions !== undefined || !suitsOnePass(ast))
    return subjectOf(ast, value, { ...parseOptions, reportInput: true }, issue)
  // The fast path: one more parse finds what the search would, field by field.
  const parse = () => decoderOf(ast)(value, { errors: "all", reportInput: true })
  return { ast, value, parse, open: () => Effect.succeed(undefined) }
}
