// A request is decoded once, with `errors: "all"`. The platform then gets the issue that it would have found by itself.
import * as ParseResult from "effect/ParseResult"
import type * as AST from "effect/SchemaAST"
import { parseOptionsOf } from "./requestMarks.js"

type Issue = ParseResult.ParseIssue

/** Cuts an issue down to what `errors: "first"` gives, except where the user's own schema asks for all. */
export const firstIssue = (issue: Issue, marked: AST.AST): Issue => {
  if (issue._tag === "Pointer")
    return new ParseResult.Pointer(issue.path, issue.actual, firstIssue(issue.issue, marked))
  if (issue._tag !== "Composite" && issue._tag !== "Refinement" && issue._tag !== "Transformation") return issue
  if (issue.ast !== marked && parseOptionsOf(issue.ast)?.errors === "all") return issue
  if (issue._tag === "Refinement")
    return issue.kind === "From"
      ? new ParseResult.Refinement(issue.ast, issue.actual, "From", firstIssue(issue.issue, marked))
      : issue
  if (issue._tag === "Transformation")
    return issue.kind === "Transformation"
      ? issue
      : new ParseResult.Transformation(issue.ast, issue.actual, issue.kind, firstIssue(issue.issue, marked))
  const { ast, actual, issues, output } = issue
  const [first, ...others] = (Array.isArray(issues) ? issues : [issues]) as readonly [Issue, ...Array<Issue>]
  if (ast._tag === "Refinement") return firstIssue(first, marked)
  const members = ast._tag === "Union" ? others.map((member) => firstIssue(member, marked)) : []
  return new ParseResult.Composite(
    ast,
    actual,
    members.length === 0 ? firstIssue(first, marked) : [firstIssue(first, marked), ...members],
    output
  )
}

const childrenOf = (ast: AST.AST): ReadonlyArray<AST.AST> => {
  switch (ast._tag) {
    case "TypeLiteral":
      return [...ast.propertySignatures, ...ast.indexSignatures].map(({ type }) => type)
    case "TupleType":
      return [...ast.elements, ...ast.rest].map(({ type }) => type)
    case "Union":
      return ast.types
    case "Refinement":
      return [ast.from]
    case "Transformation":
      return [ast.from, ast.to]
    case "Declaration":
      return ast.typeParameters
    case "Suspend":
      return [ast.f()]
    default:
      return []
  }
}

// A `suspend` that builds a new schema each time has no end.
const maxNodes = 5000

const nodesOf = (ast: AST.AST): ReadonlySet<AST.AST> => {
  const nodes = new Set([ast])
  for (const node of nodes) if (nodes.size < maxNodes) for (const child of childrenOf(node)) nodes.add(child)
  return nodes
}

const encodedSide = (ast: AST.AST): AST.AST => {
  if (ast._tag === "Suspend") return encodedSide(ast.f())
  return ast._tag === "Refinement" || ast._tag === "Transformation" ? encodedSide(ast.from) : ast
}

/** The parser tries members with the same text one after the other. A tag is a struct's first literal. */
const selectorOf = (member: AST.AST): string => {
  const ast = encodedSide(member)
  const tag =
    ast._tag === "TypeLiteral"
      ? ast.propertySignatures.find(({ type, isOptional }) => !isOptional && encodedSide(type)._tag === "Literal")
      : undefined
  return tag ? `${String(tag.name)} ${encodedSide(tag.type)}` : ast._tag
}

const hasRecursiveRivals = (union: AST.Union): boolean => {
  const leadsBack = (nodes: ReadonlySet<AST.AST>) => nodes.has(union) || nodes.size >= maxNodes
  const recursive = union.types.filter((member) => leadsBack(nodesOf(member))).map(selectorOf)
  return new Set(recursive).size < recursive.length
}

/**
 * Whether collecting every issue takes time in proportion to the value. In a recursive union without tags, each member
 * would go through the whole value instead of failing at its first field, and the work would double with each level.
 */
export const canCollectAll = (ast: AST.AST): boolean =>
  ![...nodesOf(ast)].some((node) => node._tag === "Union" && hasRecursiveRivals(node))
