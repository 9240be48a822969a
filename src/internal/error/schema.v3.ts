import * as Either from "effect/Either"
import * as JSONSchema from "effect/JSONSchema"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { withDistinctIdentifiers } from "../openapi/namesakes.js"
import { attempt } from "../wire/attempt.js"
import type { Detail } from "../wire/detail.js"
import type { JsonObject } from "../wire/json.js"
import { type FieldCodec, invalid, notASchema } from "../wire/spec.js"

export type Fields = Schema.Struct.Fields
export type FieldsType<F extends Fields> = Schema.Struct.Type<F>
export type FieldsInput<F extends Fields> = Schema.Struct.Constructor<F>
export type FieldsEncoded<F extends Fields> = Schema.Struct.Encoded<F>
export type FieldsServices<F extends Fields> = Schema.Struct.Context<F>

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

export const Millis = Schema.NonNegative.pipe(Schema.finite())

export const wireProperty = (ast: AST.AST): AST.PropertySignature | undefined => {
  const encoded = AST.isTransformation(ast) ? ast.from : ast
  return AST.isTypeLiteral(encoded) ? encoded.propertySignatures[0] : undefined
}

const fieldCodec = (name: string, field: Fields[string]): FieldCodec => {
  const struct = structOf({ [name]: field })
  const property = wireProperty(struct.ast)
  const key = String(property?.name ?? name)
  const through =
    (parse: (u: unknown) => Either.Either<Values, unknown>, from: string, to: string) => (value: unknown) => {
      const result = attempt(() => parse(value === undefined ? {} : { [from]: value }))
      return result !== undefined && Either.isRight(result) ? result.right[to] : invalid
    }
  const decode = through(ParseResult.decodeUnknownEither(struct), key, name)
  return {
    key,
    required: property?.isOptional === false && decode(undefined) === invalid,
    encode: through(ParseResult.encodeUnknownEither(struct), name, key),
    decode,
    jsonSchema: (components) => {
      const schema = JSONSchema.fromAST(withDistinctIdentifiers(struct.ast), {
        definitions: components as never,
        definitionPath: "#/components/schemas/",
        target: "openApi3.1"
      })
      return ("properties" in schema ? (schema.properties[key] ?? {}) : {}) as JsonObject
    }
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
  const struct = Schema.Struct(fields)
  return (args) => attempt(() => struct.make(args, { disableValidation: true })) ?? args
}
