import type * as Effect from "effect/Effect"
import type { AST } from "effect/SchemaAST"

/** The schema of an error that is not ours, seen from the wire. `Fields` are the schemas of a struct's members. */
export interface ForeignSchema<Fields> {
  /** Identifies the schema, however often it is declared. */
  readonly key: object
  readonly ast: AST
  readonly status: number
  /** The `_tag` of its values, if they have one. */
  readonly tag: string | undefined
  /** The `_tag` of its encoded body, if that has one. */
  readonly encodedTag: string | undefined
  readonly identifier: string | undefined
  readonly description: string | undefined
  /** The encoded members of its body. A body that is no struct is the one member `value`, and an empty one has none. */
  readonly body: Fields
  readonly headers: Fields
  readonly form: keyof typeof bodyForms
  /** The one that HttpApiBuilder gives its body. */
  readonly contentType: string
  /** Fails for a value of another schema. */
  readonly encode: (error: unknown) => Effect.Effect<EncodedResponse, unknown>
  readonly decode: (encoded: EncodedResponse) => Effect.Effect<unknown, unknown>
}

export interface EncodedResponse {
  readonly body: Readonly<Record<string, unknown>>
  readonly headers: Readonly<Record<string, unknown>>
}

/** How a body that is a struct, is empty or is anything else turns into members and back. */
export const bodyForms = {
  struct: {
    toMembers: (body: unknown) => body as EncodedResponse["body"],
    fromMembers: (members: EncodedResponse["body"]): unknown => members
  },
  empty: { toMembers: () => ({}), fromMembers: () => undefined },
  other: { toMembers: (value: unknown) => ({ value }), fromMembers: ({ value }: EncodedResponse["body"]) => value }
}
