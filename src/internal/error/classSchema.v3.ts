import * as ParseResult from "effect/ParseResult"
import { pipeArguments } from "effect/Pipeable"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { cached } from "../wire/cached.js"
import { classAnnotation, type ClassCodec, type OwnCodec } from "./classCodec.js"
import { type Fields, structOf, wireProperty } from "./schema.js"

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

/** A field whose name on the wire is taken by a common member goes by its own name in the encoded class. */
const besideCommon = (common: Fields, name: string, field: Fields[string]): Fields[string] =>
  Object.hasOwn(common, String(wireProperty(structOf({ [name]: field }).ast)?.name))
    ? Schema.fromKey(field as Schema.PropertySignature.Any, name)
    : field

const ClassId = Symbol.for(classAnnotation)

// The id of `HttpApiSchema.AnnotationStatus`, so that an API which is not bound still sends the right status.
export const StatusId = Symbol.for("@effect/platform/HttpApiSchema/AnnotationStatus")

const makeAst = (
  Class: object,
  codec: ClassCodec<Fields>,
  equivalence?: OwnCodec<Fields>["equivalence"]
): AST.Transformation => {
  const { identifier, status, description, common, fields, fromMembers } = codec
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
      identifier,
      // Lets a union pick its member by the tag.
      [AST.SurrogateAnnotationId]: AST.typeAST(struct.ast),
      arbitrary: (values) => (fc) => values(fc).map(fromMembers),
      pretty: (values) => (error) => `${identifier}(${values({ ...error })})`,
      ...(equivalence && { equivalence })
    }
  )
  return Schema.transform(struct, instance, {
    strict: false,
    decode: fromMembers,
    encode: (error) => codec.toMembers(error as never)
  }).annotations({ ...annotations, [AST.JSONIdentifierAnnotationId]: identifier }).ast as AST.Transformation
}

/** The schema of a codec that is no class's own. */
export const schemaOfCodec = (codec: ClassCodec<Fields>): Schema.Schema<unknown> => Schema.make(makeAst({}, codec))

/**
 * `Schema.pick` and `Schema.omit` take the members from a surrogate. `JSONSchema.make` then reads only that, so a copy
 * with other annotations must go without.
 */
const withSurrogate = (ast: AST.Transformation): AST.AST => {
  const description = ast.annotations[AST.DescriptionAnnotationId]
  const members =
    description === undefined ? ast.from : AST.annotations(ast.from, { [AST.DescriptionAnnotationId]: description })
  return new AST.Transformation(ast.from, ast.to, ast.transformation, {
    ...ast.annotations,
    [AST.SurrogateAnnotationId]: members
  })
}

type Class = (new (...args: ReadonlyArray<unknown>) => object) & { readonly fields: Fields }

const isUnchecked = (options: Schema.MakeOptions | undefined): boolean =>
  options === true || (typeof options === "object" && options?.disableValidation === true)

/** Makes each class that extends `Root` a Schema. */
export const addSchemaMembers = (Root: object, codecOf: (Class: never) => OwnCodec<Fields>): void => {
  // A class's schema must build the subclass that it is read from, so it is made on first use, once for each.
  const plainAstOf = cached((Class: object) => {
    const codec = codecOf(Class as never)
    return makeAst(Class, codec, codec.equivalence)
  })
  const astOf = cached((Class: object) => withSurrogate(plainAstOf(Class)))
  const checkOf = cached((Class: Class) => ParseResult.validateSync(structOf(Class.fields)))
  Object.defineProperty(Root, "ast", {
    get(this: object) {
      return astOf(this)
    }
  })
  Object.assign(Root, {
    [Schema.TypeId]: Schema.Void[Schema.TypeId],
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
      if (!isUnchecked(args[1] as Schema.MakeOptions | undefined)) checkOf(this)({ ...error })
      return error
    }
  })
}

/** The class that {@link addSchemaMembers} made this schema for, if any. */
export const classBehind = (ast: AST.AST): unknown => ast.annotations[ClassId]
