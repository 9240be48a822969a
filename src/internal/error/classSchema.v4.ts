import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import { pipeArguments } from "effect/Pipeable"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import type { Issue } from "effect/SchemaIssue"
import * as SchemaTransformation from "effect/SchemaTransformation"
import { cached, once } from "../wire/cached.js"
import { classAnnotation, type ClassCodec, type OwnCodec } from "./classCodec.js"
import { type Fields, type FieldsInput, structOf } from "./schema.js"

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

type Declare = (annotations: Schema.Annotations.Annotations) => Schema.Codec<object>

const makeSchema = (holder: object, codec: ClassCodec<Fields>, declare: Declare): Schema.Codec<unknown> => {
  const struct = structOf({ ...codec.common, ...codec.fields })
  const transformation = SchemaTransformation.transform<object, Values>({
    decode: codec.fromMembers,
    encode: (error) => codec.toMembers(error as never)
  })
  const instance = declare({
    identifier: codec.identifier,
    description: codec.description,
    [classAnnotation]: holder,
    // So that an API which is not bound still sends the right status.
    httpApiStatus: codec.status,
    toCodec: once(() => Schema.link<object>()(Schema.toType(struct), transformation))
  })
  return struct.pipe(Schema.decodeTo(instance, transformation))
}

/** The schema of a codec that is no class's own. */
export const schemaOfCodec = (codec: ClassCodec<Fields>): Schema.Codec<unknown> =>
  makeSchema({}, codec, (annotations) => Schema.declare((u): u is object => codec.is(u), annotations))

/**
 * Only a `Schema.Class` can tell Effect its tag, which `Schema.toTaggedUnion` needs, and how to build an instance for a
 * struct's `make`. So one stands in for our class, whose instances it takes for its own.
 */
const declareClass =
  (codec: OwnCodec<Fields>, struct: Schema.Struct<Fields>): Declare =>
  (annotations) => {
    // Effect also takes an instance of any other class with this identifier.
    const StandIn = Schema.Class<object>(`${classAnnotation}/${codec.identifier}`)(struct, {
      ...annotations,
      toEquivalence: ([sameFields]) => codec.equivalence(sameFields),
      toFormatter:
        ([format]) =>
        (error) =>
          `${codec.identifier}(${format({ ...error })})`
    })
    class Ours extends StandIn {
      constructor(fields: Values) {
        super(fields, { disableChecks: true })
        return codec.construct(fields) as never
      }
      static override [Symbol.hasInstance] = codec.is
    }
    return Schema.toType(Ours)
  }

const membersOfClass = (Class: object, codec: OwnCodec<Fields>) => {
  const struct = Schema.Struct<Fields>({ _tag: Schema.tag(codec.tag), ...codec.fields })
  const schema = makeSchema(Class, codec, declareClass(codec, struct))
  const makeEffect = (input: unknown, options?: Schema.MakeOptions) =>
    Effect.suspend(() => {
      if (codec.is(input)) return Effect.succeed(input)
      const args = codec.toArgs(input)
      return Effect.map(struct.makeEffect(args, options), (fields) => codec.construct({ ...args, ...fields }))
    })
  const make = (input: unknown, options?: Schema.MakeOptions) => {
    if (codec.is(input)) return input
    const args = codec.toArgs(input)
    return codec.construct({ ...args, ...struct.make(args, options) })
  }
  const makeOption = (input: unknown, options?: Schema.MakeOptions) =>
    Effect.runSync(Effect.option(makeEffect(input, options)))
  return { schema, own: { make, makeOption, makeEffect, mapFields: struct.mapFields.bind(struct) } }
}

const ofSchema = ["ast", "~effect/Schema/Schema", "rebuild", "annotate", "annotateKey", "check"]

/** Makes each class that extends `Root` a Schema. */
export const addSchemaMembers = (Root: object, codecOf: (Class: never) => OwnCodec<Fields>): void => {
  // A class's schema must build the subclass that it is read from, so it is made on first use, once for each.
  const membersOf = cached((Class: object) => membersOfClass(Class, codecOf(Class as never)))
  for (const name of [...ofSchema, "make", "makeOption", "makeEffect", "mapFields"]) {
    Object.defineProperty(Root, name, {
      get(this: object) {
        const { schema, own } = membersOf(this)
        const member: unknown = Reflect.get(own, name) ?? Reflect.get(schema, name)
        return typeof member === "function" ? member.bind(schema) : member
      },
      // A class may have a static member of its own by that name, which older compilers assign.
      set(this: object, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, configurable: true })
      }
    })
  }
  Object.assign(Root, {
    pipe(this: object) {
      return pipeArguments(this, arguments)
    }
  })
}

/** The class that {@link addSchemaMembers} made this schema for, if any. */
export const classBehind = (ast: AST.AST): unknown => ast.annotations?.[classAnnotation]
