// The schemas that a stream or an RPC declares its failures with.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import * as SchemaTransformation from "effect/SchemaTransformation"

/** A schema whose type hides the services that it needs. The fiber that runs it has them. */
export type AnySchema = Schema.Codec<unknown>

export const schemaOf = ({ ast }: { readonly ast: AST.AST }): AnySchema => Schema.make(ast)

export const unionOf = (members: ReadonlyArray<AnySchema>): AnySchema => Schema.Union(members)

/** The members of a union, with nested unions flattened. `Schema.Never` has none, and any other schema is its own. */
export const unionMembers = (schema: AnySchema): ReadonlyArray<AnySchema> => {
  const { ast } = schema
  if (ast._tag === "Union" && ast.encoding === undefined)
    return ast.types.flatMap((member) => unionMembers(Schema.make(member)))
  return ast._tag === "Never" ? [] : [schema]
}

export const statusOf = ({ ast }: AnySchema): number | undefined => AST.resolveAt<number>("httpApiStatus")(ast)

export const tapDecoded = (schema: AnySchema, f: (value: unknown) => void): AnySchema => {
  const decode = (value: unknown) => {
    f(value)
    return value
  }
  return schema.pipe(
    Schema.decodeTo(Schema.Unknown, SchemaTransformation.transform({ decode, encode: (value) => value }))
  )
}

/** What encoding the value fails with, if it does. */
export const encodingFailure = (
  schema: AnySchema,
  value: unknown,
  options?: AST.ParseOptions
): Effect.Effect<unknown> =>
  Effect.matchCause(
    Effect.suspend(() => Schema.encodeUnknownEffect(schema)(value, options)),
    { onSuccess: () => undefined, onFailure: Cause.squash }
  )
