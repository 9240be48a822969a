// Makes an error class its own Schema, as `Schema.TaggedError` does. Effect takes any value with `Schema.TypeId` and an
// `ast` for a Schema, so the root class has these as static members.
import type { LazyArbitrary } from "effect/Arbitrary"
import * as ParseResult from "effect/ParseResult"
import { pipeArguments } from "effect/Pipeable"
import type { Pretty } from "effect/Pretty"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { cached } from "../wire/cached.js"
import { classAnnotation, type ClassCodec, type OwnCodec } from "./classCodec.js"
import { type Fields, givenKey } from "./schema.js"

const ClassId = Symbol.for(classAnnotation)

// The id of `HttpApiSchema.AnnotationStatus`, so that an API which is not bound still sends the right status.
export const StatusId = Symbol.for("@effect/platform/HttpApiSchema/AnnotationStatus")

type Values = Readonly<Record<string, unknown>>

const described = (description: unknown): AST.Annotations =>
  description === undefined ? {} : { [AST.DescriptionAnnotationId]: description }

/**
 * Builds the nodes of `SchemaAST` directly. `Schema.declare` and `Schema.transform` would each define a class, which
 * slows the start of an API with many errors.
 */
const makeAst = (
  holder: object,
  codec: ClassCodec<Fields>,
  equivalence?: OwnCodec<Fields>["equivalence"]
): AST.Transformation => {
  const { identifier, status, description, common, fields, fromMembers, toMembers } = codec
  // A field whose name on the wire is taken by a common member goes by its own name in the encoded class.
  const own = Object.entries(fields).map(([name, field]) => [
    name,
    Object.hasOwn(common, givenKey(field) ?? name) ? Schema.fromKey(field as Schema.PropertySignature.Any, name) : field
  ])
  const members = Schema.Struct({ ...common, ...Object.fromEntries(own) }).ast
  const annotations = { [ClassId]: holder, [StatusId]: status, ...described(description) }
  const check = () => (u: unknown, _: AST.ParseOptions, ast: AST.AST) =>
    codec.is(u) ? ParseResult.succeed(u) : ParseResult.fail(new ParseResult.Type(ast, u))
  const instance = new AST.Declaration([AST.typeAST(Schema.Struct(fields).ast)], check, check, {
    ...annotations,
    [AST.IdentifierAnnotationId]: identifier,
    // `Schema.Union` reads the literals of the surrogate, and so picks its member by the tag.
    [AST.SurrogateAnnotationId]: AST.typeAST(members),
    [AST.ArbitraryAnnotationId]:
      (values: LazyArbitrary<Values>): LazyArbitrary<object> =>
      (fc) =>
        values(fc).map(fromMembers),
    [AST.PrettyAnnotationId]: (print: Pretty<object>) => (error: object) => `${identifier}(${print({ ...error })})`,
    ...(equivalence && { [AST.EquivalenceAnnotationId]: equivalence })
  })
  const transformation = new AST.FinalTransformation(
    (values) => ParseResult.succeed(fromMembers(values)),
    (error) => ParseResult.succeed(toMembers(error as never))
  )
  return new AST.Transformation(members, instance, transformation, {
    ...annotations,
    [AST.JSONIdentifierAnnotationId]: identifier
  })
}

/** The schema of a codec that is no class's own. */
export const schemaOfCodec = (codec: ClassCodec<Fields>): Schema.Schema<unknown> => Schema.make(makeAst({}, codec))

/**
 * `Schema.pick` and `Schema.omit` find a class's members in its surrogate annotation. `JSONSchema.make` reads the
 * surrogate in place of the other annotations, so the copy that the class's `annotations` makes has none.
 */
const withSurrogate = ({ from, to, transformation, annotations }: AST.Transformation): AST.AST => {
  const members = AST.annotations(from, described(annotations[AST.DescriptionAnnotationId]))
  return new AST.Transformation(from, to, transformation, { ...annotations, [AST.SurrogateAnnotationId]: members })
}

type Class = (new (...args: ReadonlyArray<unknown>) => object) & { readonly fields: Fields }

/** Makes each class that extends `Root` a Schema. */
export const addSchemaMembers = (Root: object, codecOf: (Class: never) => OwnCodec<Fields>): void => {
  // A class's schema must build the subclass that it is read from, so it is made on first use, once for each.
  const plainAstOf = cached((Class: object) => {
    const codec = codecOf(Class as never)
    return makeAst(Class, codec, codec.equivalence)
  })
  const astOf = cached((Class: object) => withSurrogate(plainAstOf(Class)))
  const structOfClass = cached((Class: Class) => Schema.Struct(Class.fields))
  Object.defineProperty(Root, "ast", {
    get(this: object) {
      return astOf(this)
    }
  })
  Object.assign(Root, {
    [Schema.TypeId]: Schema.String[Schema.TypeId],
    pipe(this: object) {
      return pipeArguments(this, arguments)
    },
    annotations(this: object, annotations: Schema.Annotations.Schema<unknown>) {
      return Schema.make<unknown>(plainAstOf(this)).annotations(annotations)
    },
    toString(this: object) {
      return String(astOf(this))
    },
    make(this: Class, ...args: ReadonlyArray<unknown>) {
      const error = new this(...args)
      // The second argument may be for the class's own constructor, or else is the options of `make`.
      structOfClass(this).make({ ...error }, args[1] as Schema.MakeOptions)
      return error
    }
  })
}

/** The class that {@link addSchemaMembers} made this schema for, if any. */
export const classBehind = (ast: AST.AST): unknown => ast.annotations[ClassId]
