import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { attempt } from "../wire/attempt.js"
import { once } from "../wire/cached.js"
import type { Detail } from "../wire/detail.js"
import { type FieldCodec, invalid, notASchema } from "../wire/spec.js"

export type Fields = Schema.Struct.Fields
export type FieldsType<F extends Fields> = Schema.Struct.Type<F>
export type FieldsInput<F extends Fields> = Schema.Struct.Constructor<F>
export type FieldsEncoded<F extends Fields> = Schema.Struct.Encoded<F>
export type FieldsServices<F extends Fields> = Schema.Struct.Context<F>

/** What a `Schema.TaggedError` class has as a Schema. `Args` is what its constructor takes. */
export interface ErrorSchema<Self, Encoded, _Tag extends string, _F extends Fields, Args> extends Schema.Schema<
  Self,
  Encoded
> {
  readonly ast: AST.Transformation
  annotations(annotations: Schema.Annotations.Schema<Self>): Schema.SchemaClass<Self, Encoded>
  /** Like `new`, but it checks the fields, and throws if one does not fit its schema. */
  make<Instance>(this: new (args: never) => Instance, args: Args, options?: Schema.MakeOptions): Instance
  /** The same for a class with a constructor of its own. */
  make<Own extends ReadonlyArray<unknown>, Instance>(this: new (...args: Own) => Instance, ...args: Own): Instance
}

type Values = Readonly<Record<string, unknown>>

/** `define` has checked that no field needs services. */
export const structOf = (fields: Fields): Schema.Schema<Values> => Schema.make(Schema.Struct(fields).ast)

const optionalText = Schema.optional(Schema.String)

export const DetailSchema: Schema.Schema<Detail> = Schema.Struct({
  domain: optionalText,
  code: optionalText,
  description: optionalText,
  field: optionalText,
  reason: optionalText,
  // Without the annotation, `Unknown` puts an `$id` into OpenAPI documents that validators refuse to see twice.
  meta: Schema.optional(
    Schema.Record({ key: Schema.String, value: Schema.Unknown }).annotations({ jsonSchema: { type: "object" } })
  )
}).annotations({ identifier: "Detail" })

/** One filter, since `Schema.NonNegative` and `Schema.finite` add 0.2 kB to a bundle. */
export const Millis = Schema.Number.pipe(
  Schema.filter((millis) => millis >= 0 && millis < Infinity, { jsonSchema: { minimum: 0 } })
)

/** The name on the wire that `Schema.fromKey` has given a field, if any. */
export const givenKey = ({ ast }: Fields[string]): string | undefined =>
  ast._tag === "PropertySignatureTransformation" ? ast.from.fromKey?.toString() : undefined

/** Most errors of a large API never happen, so a field's parsers are built on first use. */
const fieldCodec = (name: string, field: Fields[string]): FieldCodec => {
  const struct = once(() => structOf({ [name]: field }))
  const key = givenKey(field) ?? name
  const through = (parserOf: typeof ParseResult.decodeUnknownEither<Values, Values>, from: string, to: string) => {
    const parser = once(() => parserOf(struct()))
    return (value: unknown) => {
      const result = attempt(() => parser()(value === undefined ? {} : { [from]: value }))
      return result !== undefined && Either.isRight(result) ? result.right[to] : invalid
    }
  }
  const decode = through(ParseResult.decodeUnknownEither, key, name)
  return {
    key,
    isRequired: once(() => decode(undefined) === invalid),
    encode: through(ParseResult.encodeUnknownEither, name, key),
    decode,
    struct
  }
}

export const fieldCodecs = (tag: string, fields: Fields): Readonly<Record<string, FieldCodec>> =>
  Object.fromEntries(
    Object.entries(fields).map(([name, field]) => {
      if (!Schema.isSchema(field) && !Schema.isPropertySignature(field)) throw notASchema(tag, name)
      return [name, fieldCodec(name, field)]
    })
  )

export const constructorDefaults = (fields: Fields): ((args: Values) => Values) => {
  if (!Object.values(fields).some(Schema.isPropertySignature)) return (args) => args
  const struct = once(() => Schema.Struct(fields))
  return (args) => attempt(() => struct().make(args, { disableValidation: true })) ?? args
}
