// Makes an error class its own Schema, as `Schema.TaggedError` does. The root class has a static getter for each member
// of a Schema, which asks a real Schema that is made for the class on first use.
import * as Effect from "effect/Effect"
import { pipeArguments } from "effect/Pipeable"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import * as SchemaTransformation from "effect/SchemaTransformation"
import { cached, once } from "../wire/cached.js"
import { toArgs } from "./arguments.js"
import { classAnnotation, type ClassCodec, type OwnCodec } from "./classCodec.js"
import { setPublic } from "./overrides.js"
import { type Fields, structOf } from "./schema.js"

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
    // With this annotation, HttpApiBuilder sends the right status also for an API that is not bound.
    httpApiStatus: codec.status,
    toCodec: once(() => Schema.link<object>()(Schema.toType(struct), transformation))
  })
  return struct.pipe(Schema.decodeTo(instance, transformation))
}

/** The schema of a codec that is no class's own. */
export const schemaOfCodec = (codec: ClassCodec<Fields>): Schema.Codec<unknown> =>
  makeSchema({}, codec, (annotations) => Schema.declare((u): u is object => codec.is(u), annotations))

interface Class {
  new (args: unknown): object
  readonly _tag: string
  readonly fields: Fields
}

const taggedStructOf = /* @__PURE__ */ cached((Class: Class) =>
  Schema.Struct<Fields>({ _tag: Schema.tag(Class._tag), ...Class.fields })
)

/**
 * Only a `Schema.Class` can tell Effect its tag, which `Schema.toTaggedUnion` needs, and how to build an instance for a
 * struct's `make`. So one stands in for our class, whose instances it takes for its own.
 */
const schemaOfClass = (Class: Class, codec: OwnCodec<Fields>): Schema.Codec<unknown> =>
  makeSchema(Class, codec, (annotations) => {
    // A `Schema.Class` accepts the instances of any class with the same identifier, so the stand-in's has a prefix.
    const StandIn = Schema.Class<object>(`${classAnnotation}/${codec.identifier}`)(taggedStructOf(Class), {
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
        return new Class(fields) as never
      }
      static override [Symbol.hasInstance] = codec.is
    }
    return Schema.toType(Ours)
  })

/** The members by which a class makes its errors. Each checks the fields, and takes an error of the class as it is. */
const makersOf = (Class: Class, isMade: (u: unknown) => boolean) => {
  const struct = taggedStructOf(Class)
  const argsOf = (input: unknown): Values => toArgs(Object.keys(Class.fields), input)
  const makeEffect = (input: unknown, options?: Schema.MakeOptions) =>
    Effect.suspend(() => {
      if (isMade(input)) return Effect.succeed(input)
      const args = argsOf(input)
      return Effect.map(struct.makeEffect(args, options), (fields) => new Class({ ...args, ...fields }))
    })
  return {
    makeEffect,
    makeOption: (input: unknown, options?: Schema.MakeOptions) =>
      Effect.runSync(Effect.option(makeEffect(input, options))),
    make: (input: unknown, options?: Schema.MakeOptions) => {
      if (isMade(input)) return input
      const args = argsOf(input)
      return new Class({ ...args, ...struct.make(args, options) })
    }
  }
}

/** Makes each class that extends `Root` a Schema. */
export const addSchemaMembers = (Root: object, codecOf: (Class: never) => OwnCodec<Fields>): void => {
  // A class's schema must build the subclass that it is read from, so it is made on first use, once for each.
  const schemaOf = cached((Class: Class) => schemaOfClass(Class, codecOf(Class as never)))
  const delegate = (names: ReadonlyArray<string>, targetOf: (Class: Class) => object) => {
    for (const name of names) {
      Object.defineProperty(Root, name, {
        get(this: Class) {
          const member: unknown = Reflect.get(targetOf(this), name)
          return typeof member === "function" ? member.bind(targetOf(this)) : member
        },
        // A subclass may have a static member of this name. Without `useDefineForClassFields`, TypeScript compiles that
        // to an assignment, which needs a setter.
        set(this: Class, value: unknown) {
          setPublic(this, name, value)
        }
      })
    }
  }
  delegate(["ast", "~effect/Schema/Schema", "rebuild", "annotate", "annotateKey", "check"], schemaOf)
  delegate(
    ["make", "makeOption", "makeEffect"],
    cached((Class) => makersOf(Class, codecOf(Class as never).is))
  )
  delegate(["mapFields"], taggedStructOf)
  Object.assign(Root, {
    pipe(this: object) {
      return pipeArguments(this, arguments)
    }
  })
}

/** The class that {@link addSchemaMembers} made this schema for, if any. */
export const classBehind = (ast: AST.AST): unknown => ast.annotations?.[classAnnotation]
