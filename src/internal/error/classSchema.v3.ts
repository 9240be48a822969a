import * as ParseResult from "effect/ParseResult"
import { pipeArguments } from "effect/Pipeable"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { cached } from "../wire/cached.js"
import { classAnnotation, type ClassCodec } from "./classCodec.js"
import { type Fields, structOf, wireProperty } from "./schema.js"

export interface ErrorSchema<Self, Encoded> extends Schema.Schema<Self, Encoded> {}

/** A field whose name on the wire is taken by a common member goes by its own name in the encoded class. */
const besideCommon = (common: Fields, name: string, field: Fields[string]): Fields[string] =>
  Object.hasOwn(common, String(wireProperty(structOf({ [name]: field }).ast)?.name))
    ? Schema.fromKey(field as Schema.PropertySignature.Any, name)
    : field

const ClassId = Symbol.for(classAnnotation)

// The id of `HttpApiSchema.AnnotationStatus`, so that an API which is not bound still sends the right status.
export const StatusId = Symbol.for("@effect/platform/HttpApiSchema/AnnotationStatus")

const makeAst = (Class: object, codec: ClassCodec<Fields>): AST.AST => {
  const { tag, status, description, common, fields, fromMembers } = codec
  const struct = structOf({
    ...common,
    ...Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, besideCommon(common, name, field)]))
  })
  const annotations = { [ClassId]: Class, [StatusId]: status, ...(description !== undefined && { description }) }
  const check = () => (u: unknown, _: AST.ParseOptions, ast: AST.AST) =>
    codec.is(u) ? ParseResult.succeed(u as object) : ParseResult.fail(new ParseResult.Type(ast, u))
  const instance = Schema.declare(
    [Schema.typeSchema(structOf(fields))],
    { decode: check, encode: check },
    {
      ...annotations,
      identifier: tag,
      // Lets a union pick its member by the tag.
      [AST.SurrogateAnnotationId]: AST.typeAST(struct.ast),
      arbitrary: (values) => (fc) => values(fc).map(fromMembers),
      pretty: (values) => (error) => `${tag}(${values({ ...error })})`
    }
  )
  return Schema.transform(struct, instance, {
    strict: false,
    decode: fromMembers,
    encode: (error) => codec.toMembers(error as never)
  }).annotations({ ...annotations, [AST.JSONIdentifierAnnotationId]: tag }).ast
}

/** Makes a class and each of its subclasses a Schema. */
export const addSchemaMembers = (Base: object, codecOf: (Class: never) => ClassCodec<Fields>): void => {
  // A class's schema must build the subclass that it is read from, so it is made on first use, once for each.
  const astOf = cached((Class: object) => makeAst(Class, codecOf(Class as never)))
  Object.defineProperty(Base, "ast", {
    get(this: object) {
      return astOf(this)
    }
  })
  Object.assign(Base, {
    [Schema.TypeId]: Schema.Void[Schema.TypeId],
    pipe(this: object) {
      return pipeArguments(this, arguments)
    },
    annotations(this: object, annotations: Schema.Annotations.Schema<unknown>) {
      return Schema.make<unknown>(astOf(this)).annotations(annotations)
    }
  })
}

/** The class that {@link addSchemaMembers} made this schema for, if any. */
export const classBehind = (ast: AST.AST): unknown => ast.annotations[ClassId]
