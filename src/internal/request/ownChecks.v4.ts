// Tells the service's own checks from Effect's. A header that has one may be a credential: see explain.ts.
import type * as AST from "effect/SchemaAST"
import { isOwnDeclaration, isPureLink, someSchema } from "../validation/effectful.js"
import { builtInName } from "../validation/shapeOf.js"
import { cached } from "../wire/cached.js"

const isOwnFilter = (check: AST.Check<never>): boolean =>
  builtInName(check.annotations) === "" && (check._tag === "Filter" || check.checks.some(isOwnFilter))

/** Effect's own transformations look like the service's. One that gives a date or a URL is taken for Effect's. */
const isOwnTransformation = (ast: AST.AST): boolean => {
  const isBuiltInType = ast._tag === "Declaration" && ast.typeParameters.length === 0 && !isOwnDeclaration(ast)
  return ast.encoding?.every(isPureLink) === false && !(isBuiltInType && ast.encoding.length === 1)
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
