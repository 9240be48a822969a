// How refusedRequest.ts encodes a value without running an effect, and takes a schema apart.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import * as SchemaParser from "effect/SchemaParser"
import { isClass, mayRunEffects } from "../validation/effectful.js"

export const typeSideOf = AST.toType

const atOnce = (ast: AST.AST, value: unknown, options?: AST.ParseOptions) => {
  const encode = SchemaParser.encodeUnknownEffect(Schema.make<Schema.Codec<unknown>>(ast))
  const parsing = encode(value, { ...options, reportInput: true })
  if (!Exit.isExit(parsing) && mayRunEffects(AST.flip(ast))) return undefined
  const exit = Effect.runSyncExit(Effect.match(parsing, { onSuccess: () => undefined, onFailure: (issue) => issue }))
  return Exit.isSuccess(exit) ? { issue: exit.value } : undefined
}

/**
 * Gives `undefined` where an effect might have to run, or a check has crashed. A value that is refused before it
 * reaches an effect does not end the parse at once either, so its type is tried by itself.
 */
export const encodeAtOnce: typeof atOnce = (ast, value, options) => {
  const encoded = atOnce(ast, value, options)
  const typed = encoded ?? atOnce(AST.toType(ast), value, options)
  return typed?.issue ? typed : encoded
}

/** The schema that the same value is held against next. That of a class is the struct of its fields. */
export const innerOf = (ast: AST.AST): AST.AST | undefined => {
  if (ast._tag === "Suspend") return ast.thunk()
  return ast._tag === "Declaration" && isClass(ast) ? ast.typeParameters[0] : undefined
}

/**
 * A list's `elements` and `rest`. The first of `rest` is for any number of items, and the others for the last items.
 */
export const itemsOf = (ast: AST.AST) => (ast._tag === "Arrays" ? [ast.elements, ast.rest] : [])

export const structOf = (field: AST.PropertySignature): AST.AST => new AST.Objects([field], [])
