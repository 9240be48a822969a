// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Effect } from "effect/Effect"
import type { AST } from "effect/SchemaAST"
import type { Satisfies } from "../compat/versions.js"
import type { Detail } from "../wire/detail.js"
import type { FieldCodec } from "../wire/spec.js"
import type { ClassCodec, OwnCodec } from "./classCodec.js"
import type * as ClassSchema from "./classSchema.js"
import type * as ErrorSchemas from "./errorSchemas.js"
import type * as JsonForm from "./jsonForm.js"
import type * as OutcomeSchema from "./outcomeSchema.js"
import type * as Schemas from "./schema.js"

type Fields = Schemas.Fields
type AnySchema = ErrorSchemas.AnySchema
type Values = Readonly<Record<string, unknown>>

interface Twins {
  readonly schema: {
    DetailSchema: { readonly Type: Detail }
    Millis: { readonly Type: number }
    fieldCodecs: (tag: string, fields: Fields) => Readonly<Record<string, FieldCodec>>
    constructorDefaults: (fields: Fields) => (args: Values) => Values
  }
  readonly classSchema: {
    addSchemaMembers: (Root: object, codecOf: (Class: never) => OwnCodec<Fields>) => void
    schemaOfCodec: (codec: ClassCodec<Fields>) => AnySchema
    classBehind: (ast: AST) => unknown
  }
  readonly jsonForm: {
    jsonMembers: { toJSON: (this: never) => object }
  }
  readonly outcomeSchema: {
    Outcome: (value: AnySchema) => { readonly Type: { readonly ok: boolean } }
  }
  readonly errorSchemas: {
    schemaOf: (schema: { readonly ast: AST }) => AnySchema
    unionOf: (members: ReadonlyArray<AnySchema>) => AnySchema
    unionMembers: (schema: AnySchema) => ReadonlyArray<AnySchema>
    statusOf: (schema: AnySchema) => number | undefined
    tapDecoded: (schema: AnySchema, f: (value: unknown) => void) => AnySchema
    /** The error of encoding a value, or `undefined` if it can be encoded. */
    encodingFailure: (schema: AnySchema, value: unknown) => Effect<unknown>
  }
}

export type ThisVersion = Satisfies<
  {
    schema: typeof Schemas
    classSchema: typeof ClassSchema
    errorSchemas: typeof ErrorSchemas
    jsonForm: typeof JsonForm
    outcomeSchema: typeof OutcomeSchema
  },
  Twins
>
