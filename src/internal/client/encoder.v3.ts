// How refusedRequest.ts encodes a value without running an effect, and takes a schema apart.
import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"

export const typeSideOf = AST.typeAST

/** Gives `undefined` where an effect would have to run. A parse that gives an Either at once has met none. */
export const encodeAtOnce = (ast: AST.AST, value: unknown, options?: AST.ParseOptions) => {
  const parsing: unknown = ParseResult.encodeUnknown(Schema.make(ast))(value, options)
  if (!Either.isEither(parsing)) return undefined
  return { issue: Either.isLeft(parsing) ? (parsing.left as ParseResult.ParseIssue) : undefined }
}

/** The schema that the same value is held against next. That of a class is the struct of its fields. */
export const innerOf = (ast: AST.AST): AST.AST | undefined => {
  if (ast._tag === "Suspend") return ast.f()
  if (ast._tag === "Refinement") return ast.from
  if (ast._tag !== "Transformation") return undefined
  const { to } = ast
  return to._tag === "Declaration" && AST.SurrogateAnnotationId in to.annotations ? to.typeParameters[0] : to
}

/**
 * A list's `elements` and `rest`. The first of `rest` is for any number of items, and the others for the last items.
 */
export const itemsOf = (ast: AST.AST) =>
  ast._tag === "TupleType" ? [ast.elements, ast.rest].map((items) => items.map(({ type }) => type)) : []

export const structOf = (field: AST.PropertySignature): AST.AST => new AST.TypeLiteral([field], [])
