// Tells the service's own checks from Effect's. A header that has one may be a credential: see explain.ts.
import * as AST from "effect/SchemaAST"
import { builtInOf } from "../validation/annotations.js"
import { shapeOf } from "../validation/shapeOf.js"
import { isBuiltIn } from "../validation/verdicts.js"

const isClass = ({ to }: AST.Transformation): boolean =>
  to._tag === "Declaration" && AST.getSurrogateAnnotation(to)._tag === "Some"

/**
 * `Schema.Redacted` only wraps the value. A `transformOrFail` that checks a key may give a Redacted too, and differs
 * only in that `Schema.transform` makes a function of four parameters.
 */
const isRedacting = ({ to, transformation }: AST.Transformation): boolean => {
  const result = shapeOf(to)
  const cannotFail = transformation._tag === "FinalTransformation" && transformation.decode.length === 4
  return cannotFail && result.kind === "opaque" && result.isRedacted === true
}

const isOwnFilter = (ast: AST.Refinement): boolean => (builtInOf(ast)?.name ?? "Brand") === "Brand"

/** Like {@link hasOwnCheck}, but a declaration such as `DateFromSelf` only names the type of a decoded value. */
const checksDecoded = (ast: AST.AST): boolean =>
  ast._tag === "Refinement"
    ? isOwnFilter(ast) || checksDecoded(ast.from)
    : ast._tag === "Transformation" && hasOwnCheck(ast)

/** `Schema.optionalToRequired` and its like check a field with a second schema, once the whole struct has passed. */
const checksAfterwards = ({ from, to }: AST.Transformation, fields: AST.TypeLiteralTransformation): boolean =>
  fields.propertySignatureTransformations.some(
    (field) =>
      !hasOwnCheck(from, field.from) &&
      AST.getPropertySignatures(to).some(({ name, type }) => name === field.to && checksDecoded(type))
  )

/**
 * Whether a schema has a check of the service's own. Given a field, it looks only at the checks that cannot pass once
 * that field has failed: the field's, and those around the whole struct.
 */
export const hasOwnCheck = (ast: AST.AST, field?: PropertyKey): boolean => {
  switch (ast._tag) {
    case "TypeLiteral": {
      const named = ast.propertySignatures.filter(({ name }) => name === field)
      const members = named.length > 0 ? named : [...ast.propertySignatures, ...ast.indexSignatures]
      return members.some(({ type }) => hasOwnCheck(type))
    }
    case "TupleType":
      return [...ast.elements, ...ast.rest].some(({ type }) => hasOwnCheck(type))
    case "Union":
      return ast.types.some((member) => hasOwnCheck(member))
    case "Refinement":
      return isOwnFilter(ast) || hasOwnCheck(ast.from, field)
    case "Transformation":
      if (ast.transformation._tag === "TypeLiteralTransformation")
        return hasOwnCheck(ast.from, field) || checksAfterwards(ast, ast.transformation)
      if (isClass(ast) || isRedacting(ast)) return hasOwnCheck(ast.from, field)
      return ast.transformation._tag === "ComposeTransformation"
        ? hasOwnCheck(ast.from, field) || hasOwnCheck(ast.to)
        : !isBuiltIn(ast)
    default:
      return ast._tag === "Declaration" || ast._tag === "Suspend"
  }
}
