import * as AST from "effect/SchemaAST"
import { builtInOf } from "../validation/annotations.js"
import { isBuiltIn } from "../validation/verdicts.js"

const isClass = ({ to }: AST.Transformation): boolean =>
  to._tag === "Declaration" && AST.getSurrogateAnnotation(to)._tag === "Some"

/** Whether a schema has a check of the service's own. With a field: one that cannot pass once that field has failed. */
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
      return (builtInOf(ast)?.name ?? "Brand") === "Brand" || hasOwnCheck(ast.from, field)
    case "Transformation":
      if (ast.transformation._tag === "TypeLiteralTransformation" || isClass(ast)) return hasOwnCheck(ast.from, field)
      return ast.transformation._tag === "ComposeTransformation"
        ? hasOwnCheck(ast.from, field) || hasOwnCheck(ast.to)
        : !isBuiltIn(ast)
    default:
      return ast._tag === "Declaration" || ast._tag === "Suspend"
  }
}
