// Tells the service's own checks from Effect's. A header that has one may be a credential: see explain.ts.
import type * as AST from "effect/SchemaAST"
import { isOwnDeclaration, isPureLink, someSchema } from "../validation/effectful.js"
import { builtInName } from "../validation/shapeOf.js"
import { cached } from "../wire/cached.js"

const isOwnFilter = (check: AST.Check<never>): boolean =>
  builtInName(check.annotations) === "" && (check._tag === "Filter" || check.checks.some(isOwnFilter))

/**
 * Effect's own transformations look like the service's, but they say what string they expect. One that cannot fail by
 * itself is still a check if its result can be refused, as when a key is looked up in a table.
 */
const isOwnTransformation = (ast: AST.AST): boolean => {
  if (ast.encoding === undefined) return false
  const [{ to, transformation }] = ast.encoding
  const isDescribed = to.annotations?.expected !== undefined
  if (ast.encoding.every(isPureLink)) {
    const changesValue = transformation._tag === "Transformation" && transformation.decode._tag === "Transform"
    return changesValue && to._tag === "String" && !isDescribed && !to.checks && ast._tag !== "Declaration"
  }
  const isBuiltInType = ast._tag === "Declaration" && ast.typeParameters.length === 0 && !isOwnDeclaration(ast)
  return !(isBuiltInType && isDescribed && ast.encoding.length === 1)
}

const isOwn = (ast: AST.AST): boolean =>
  ast.checks?.some(isOwnFilter) === true || isOwnDeclaration(ast) || isOwnTransformation(ast)

const anywhereIn = cached((ast: AST.AST) => someSchema(ast, isOwn))

/**
 * Whether a schema has a check of the service's own. Given a field, it looks only at the checks that cannot pass once
 * that field has failed: the field's, and those around the whole struct.
 */
export const hasOwnCheck = (ast: AST.AST, field?: PropertyKey): boolean => {
  const isPlainStruct = ast._tag === "Objects" && ast.encoding === undefined && !isOwn(ast)
  return anywhereIn((isPlainStruct && ast.propertySignatures.find(({ name }) => name === field)?.type) || ast)
}
