// The schemas that a stream or an RPC declares its failures with.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { StatusId } from "./classSchema.js"

/** A schema whose type hides the services that it needs. The fiber that runs it has them. */
export type AnySchema = Schema.Schema<unknown>

export const schemaOf = ({ ast }: { readonly ast: AST.AST }): AnySchema => Schema.make(ast)

/**
 * A union whose members are tried in order. `Schema.Union` would try those with a matching literal first, so each is
 * hidden in a declaration.
 */
export const unionOf = (members: ReadonlyArray<AnySchema>): AnySchema =>
  Schema.Union(...members.map((member) => around(member, {})))

/** The members of a union, with nested unions flattened. `Schema.Never` has none, and any other schema is its own. */
export const unionMembers = (schema: AnySchema): ReadonlyArray<AnySchema> => {
  const { ast } = schema
  if (AST.isUnion(ast)) return ast.types.flatMap((member) => unionMembers(Schema.make(member)))
  return AST.isNeverKeyword(ast) ? [] : [schema]
}

export const statusOf = ({ ast }: AnySchema): number | undefined =>
  (ast.annotations[StatusId] ?? (AST.isTransformation(ast) ? ast.to.annotations[StatusId] : undefined)) as
    | number
    | undefined

type Parse = (input: unknown, options: AST.ParseOptions) => Effect.Effect<unknown, ParseResult.ParseIssue>

/** The same schema, with its decoder or its encoder wrapped in a function. No value is parsed twice. */
export const around = (
  schema: AnySchema,
  {
    decode = (parse) => parse,
    encode = (parse) => parse
  }: Partial<Record<"decode" | "encode", (parse: Parse) => Parse>>
): AnySchema =>
  Schema.declare([schema], {
    decode: (inner) => decode(ParseResult.decodeUnknown(inner)),
    encode: (inner) => encode(ParseResult.encodeUnknown(inner))
  })

export const tapDecoded = (schema: AnySchema, f: (value: unknown) => void): AnySchema =>
  around(schema, { decode: (parse) => (input, options) => Effect.tap(parse(input, options), (value) => void f(value)) })

/** What encoding the value fails with, if it does. */
export const encodingFailure = (
  schema: AnySchema,
  value: unknown,
  options?: AST.ParseOptions
): Effect.Effect<unknown> =>
  Effect.matchCause(
    Effect.suspend(() => Schema.encodeUnknown(schema)(value, options)),
    { onSuccess: () => undefined, onFailure: Cause.squash }
  )
