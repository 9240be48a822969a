// Reads the annotations of `effect/Schema` and of the `@effect/schema` package, which has the same tree.
import * as Effect from "effect/Effect"
import type * as ParseResult from "effect/ParseResult"
import { hasProperty } from "effect/Predicate"
import * as AST from "effect/SchemaAST"
import { attempt } from "../wire/attempt.js"
import { asText } from "../wire/json.js"

const annotation = (id: symbol, oldName: string) => {
  const oldId = Symbol.for(`@effect/schema/annotation/${oldName}`)
  return ({ annotations }: AST.Annotated): unknown => annotations[id] ?? annotations[oldId]
}

const messageOf = annotation(AST.MessageAnnotationId, "Message")
const missingMessageOf = annotation(AST.MissingMessageAnnotationId, "MissingMessage")
export const descriptionOf = annotation(AST.DescriptionAnnotationId, "Description")
export const identifierOf = annotation(AST.IdentifierAnnotationId, "Identifier")
export const jsonSchemaOf = annotation(AST.JSONSchemaAnnotationId, "JSONSchema")
// Effect 3.17 does not have this id to import.
export const typeConstructorOf = annotation(Symbol.for("effect/annotation/TypeConstructor"), "TypeConstructor")
const schemaIdOf = annotation(AST.SchemaIdAnnotationId, "Type")

/** The name of one of Effect's own filters, such as `MinLength`, and the parameters that it keeps beside it. */
export const builtInOf = (ast: AST.AST): { readonly name: string; readonly parameters: unknown } | undefined => {
  const id = schemaIdOf(ast)
  const symbol = hasProperty(id, "id") ? id.id : id
  if (typeof symbol !== "symbol") return undefined
  return { name: symbol.description?.split("/").at(-1) ?? "", parameters: ast.annotations[symbol] }
}

const textOf = (message: unknown): string | undefined =>
  asText(Effect.isEffect(message) ? attempt(() => Effect.runSync(message as Effect.Effect<unknown>)) : message)

export interface OwnMessage {
  readonly text: string | undefined
  /** Whether it also stands for the issues inside. */
  readonly override: boolean
}

const noMessage: OwnMessage = { text: undefined, override: false }

/** The message that the user put on the schema of an issue. */
export const ownMessage = (issue: ParseResult.ParseIssue): OwnMessage => {
  const write = "ast" in issue && issue._tag !== "Missing" ? messageOf(issue.ast) : undefined
  if (typeof write !== "function") return noMessage
  const message: unknown = attempt(() => write(issue))
  return hasProperty(message, "override") && hasProperty(message, "message")
    ? { text: textOf(message.message), override: message.override === true }
    : { text: textOf(message), override: false }
}

/** The message that the user put on a field for when it is missing. */
export const missingMessage = (field: AST.Annotated): string | undefined => {
  const write = missingMessageOf(field)
  return typeof write === "function" ? textOf(attempt(() => write())) : undefined
}
