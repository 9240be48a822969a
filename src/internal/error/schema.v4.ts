import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import type { Issue } from "effect/SchemaIssue"
import * as SchemaParser from "effect/SchemaParser"
import { attempt } from "../wire/attempt.js"
import { once } from "../wire/cached.js"
import type { Detail } from "../wire/detail.js"
import { asObject } from "../wire/json.js"
import { type FieldCodec, invalid, notASchema } from "../wire/spec.js"

export type Fields = Schema.Struct.Fields
export type FieldsType<F extends Fields> = Schema.Struct.Type<F>
export type FieldsInput<F extends Fields> = Schema.Struct.MakeIn<F>
export type FieldsEncoded<F extends Fields> = Schema.Struct.Encoded<F>
export type FieldsServices<F extends Fields> = Schema.Struct.DecodingServices<F> | Schema.Struct.EncodingServices<F>

/** What a `Schema.TaggedError` class has as a Schema. `Args` is what its constructor takes. */
export interface ErrorSchema<Self, Encoded, Tag extends string, F extends Fields, Args> extends Schema.BottomWithoutNew<
  Self,
  Encoded,
  never,
  never,
  AST.AST,
  Schema.Codec<Self, Encoded>,
  Self | FieldsInput<F>,
  Self,
  readonly [],
  Self
> {
  /** Like `new`, but it checks the fields, and throws if one does not fit its schema. */
  make(input: Args | this["~type.make.in"], options?: Schema.MakeOptions): Self
  /** Like `make`, with `None` in place of throwing. */
  makeOption(input: Args | this["~type.make.in"], options?: Schema.MakeOptions): Option.Option<Self>
  /** Like `make`, with a failure in place of throwing. */
  makeEffect(input: Args | this["~type.make.in"], options?: Schema.MakeOptions): Effect.Effect<Self, Issue>
  /** A struct of the tag and the fields, as `f` changes them. */
  readonly mapFields: Schema.TaggedStruct<Tag, F>["mapFields"]
}

type Values = Readonly<Record<string, unknown>>

/** `define` has checked that no field needs services. */
export const structOf = (fields: Fields): Schema.Codec<Values> => Schema.make(Schema.Struct(fields).ast)

const optionalText = Schema.optional(Schema.String)

export const DetailSchema: Schema.Codec<Detail> = Schema.Struct({
  domain: optionalText,
  code: optionalText,
  description: optionalText,
  field: optionalText,
  reason: optionalText,
  meta: Schema.optional(Schema.Record(Schema.String, Schema.Unknown))
}).annotate({ identifier: "Detail" })

export const Millis = Schema.Finite.check(Schema.isGreaterThanOrEqualTo(0))

/** Most errors of a large API never happen, so a field's parsers are built on first use. */
const fieldCodec = (name: string, field: Fields[string]): FieldCodec => {
  const struct = once(() => Schema.toCodecJson(structOf({ [name]: field })))
  const through = (
    parserOf: (schema: Schema.Codec<Values, unknown>) => (u: unknown) => Result.Result<unknown, unknown>
  ) => {
    const parser = once(() => parserOf(struct()))
    return (value: unknown) => {
      const result = attempt(() => parser()(value === undefined ? {} : { [name]: value }))
      return result !== undefined && Result.isSuccess(result) ? asObject(result.success)?.[name] : invalid
    }
  }
  const decode = through(SchemaParser.decodeUnknownResult)
  return {
    key: name,
    isRequired: once(() => decode(undefined) === invalid),
    encode: through(SchemaParser.encodeUnknownResult),
    decode,
    struct
  }
}

export const fieldCodecs = (tag: string, fields: Fields): Readonly<Record<string, FieldCodec>> =>
  Object.fromEntries(
    Object.entries(fields).map(([name, field]) => {
      if (!Schema.isSchema(field)) throw notASchema(tag, name)
      return [name, fieldCodec(name, field)]
    })
  )

export const constructorDefaults = (fields: Fields): ((args: Values) => Values) => {
  const defaults = Object.entries(fields)
    .filter(([, field]) => field.ast.context?.constructorDefault !== undefined)
    .map(([name, field]) => structOf({ [name]: field }))
  if (defaults.length === 0) return (args) => args
  return (args) => Object.assign({}, args, ...defaults.map((struct) => attempt(() => struct.make(args))))
}
