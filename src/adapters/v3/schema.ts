import { attempt } from "#core/attempt.js"
import type { Detail } from "#core/detail.js"
import type { JsonObject } from "#core/json.js"
import { type FieldCodec, invalid, notASchema } from "#core/spec.js"
import * as Either from "effect/Either"
import * as JSONSchema from "effect/JSONSchema"
import * as ParseResult from "effect/ParseResult"
import { pipeArguments } from "effect/Pipeable"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { classAnnotation, encodedMembers, isInstance, perClass, publicSide } from "../../errors/encodedError.js"
import { type AnyClass, construct, specOf } from "../../errors/model.js"
import { withDistinctIdentifiers } from "./namesakes.js"

export type Fields = Schema.Struct.Fields
export type FieldsType<F extends Fields> = Schema.Struct.Type<F>
export type FieldsInput<F extends Fields> = Schema.Struct.Constructor<F>
export type FieldsEncoded<F extends Fields> = Schema.Struct.Encoded<F>
export type FieldsServices<F extends Fields> = Schema.Struct.Context<F>

export interface ErrorSchema<Self, Encoded> extends Schema.Schema<Self, Encoded> {}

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

const wireProperty = (ast: AST.AST): AST.PropertySignature | undefined => {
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

/** The encoded error has members of its own, so a field that has one's name on the wire goes by its own name there. */
const storedField = (name: string, field: Fields[string]): Fields[string] =>
  encodedMembers.includes(String(wireProperty(structOf({ [name]: field }).ast)?.name))
    ? Schema.fromKey(field as Schema.PropertySignature.Any, name)
    : field

const ClassId = Symbol.for(classAnnotation)

// The id of `HttpApiSchema.AnnotationStatus`, so that an API which is not bound still sends the right status.
const StatusId = Symbol.for("@effect/platform/HttpApiSchema/AnnotationStatus")

const astOf = perClass((Class): AST.AST => {
  const { tag, status, description } = specOf(Class)
  const struct = structOf({
    _tag: Schema.Literal(tag),
    message: optionalText,
    details: Schema.optional(Schema.Array(DetailSchema)),
    retryAfter: Schema.optional(Schema.NonNegative.pipe(Schema.finite())),
    ...Object.fromEntries(Object.entries(Class.fields).map(([name, field]) => [name, storedField(name, field)]))
  })
  const annotations = { [ClassId]: Class, [StatusId]: status, ...(description !== undefined && { description }) }
  const check = () => (u: unknown, _: AST.ParseOptions, ast: AST.AST) =>
    isInstance(Class, u) ? ParseResult.succeed(u) : ParseResult.fail(new ParseResult.Type(ast, u))
  const instance = Schema.declare(
    [Schema.typeSchema(structOf(Class.fields))],
    { decode: check, encode: check },
    {
      ...annotations,
      identifier: tag,
      // Lets a union pick its member by the tag.
      [AST.SurrogateAnnotationId]: AST.typeAST(struct.ast),
      arbitrary: (values) => (fc) => values(fc).map((args) => construct(Class, args)),
      pretty: (values) => (error) => `${tag}(${values({ ...error })})`
    }
  )
  return Schema.transform(struct, instance, {
    strict: false,
    decode: (args) => construct(Class, args),
    encode: publicSide
  }).annotations({ ...annotations, [AST.JSONIdentifierAnnotationId]: tag }).ast
})

export const addSchemaMembers = (Class: object): void => {
  Object.defineProperty(Class, "ast", {
    get(this: AnyClass) {
      return astOf(this)
    }
  })
  Object.assign(Class, {
    [Schema.TypeId]: Schema.Void[Schema.TypeId],
    pipe(this: AnyClass) {
      return pipeArguments(this, arguments)
    },
    annotations(this: AnyClass, annotations: Schema.Annotations.Schema<unknown>) {
      return Schema.make<unknown>(astOf(this)).annotations(annotations)
    }
  })
}

/** The class behind a schema, if it is one of ours. */
export const classOfAst = (ast: AST.AST): AnyClass | undefined => ast.annotations[ClassId] as AnyClass | undefined
