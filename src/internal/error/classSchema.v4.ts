import { pipeArguments } from "effect/Pipeable"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import * as SchemaTransformation from "effect/SchemaTransformation"
import { cached } from "../wire/cached.js"
import { classAnnotation, type ClassCodec } from "./classCodec.js"
import { type Fields, structOf } from "./schema.js"

export interface ErrorSchema<Self, Encoded> extends Schema.BottomWithoutNew<
  Self,
  Encoded,
  never,
  never,
  AST.AST,
  Schema.Codec<Self, Encoded>
> {}

const makeSchema = (Class: object, codec: ClassCodec<Fields>): Schema.Top => {
  const struct = structOf({ ...codec.common, ...codec.fields })
  const transformation = SchemaTransformation.transform<object, Readonly<Record<string, unknown>>>({
    decode: codec.fromMembers,
    encode: (error) => codec.toMembers(error as never)
  })
  const instance = Schema.declare((u): u is object => codec.is(u), {
    identifier: codec.tag,
    description: codec.description,
    [classAnnotation]: Class,
    // So that an API which is not bound still sends the right status.
    httpApiStatus: codec.status,
    toCodec: () => Schema.link<object>()(Schema.toType(struct), transformation)
  })
  return struct.pipe(Schema.decodeTo(instance, transformation))
}

const delegated = ["rebuild", "annotate", "annotateKey", "check", "make", "makeOption", "makeEffect"] as const

/** Makes a class and each of its subclasses a Schema. */
export const addSchemaMembers = (Base: object, codecOf: (Class: never) => ClassCodec<Fields>): void => {
  // A class's schema must build the subclass that it is read from, so it is made on first use, once for each.
  const schemaOf = cached((Class: object) => makeSchema(Class, codecOf(Class as never)))
  for (const name of ["ast", "~effect/Schema/Schema", ...delegated]) {
    Object.defineProperty(Base, name, {
      get(this: object) {
        const member: unknown = Reflect.get(schemaOf(this), name)
        return typeof member === "function" ? member.bind(schemaOf(this)) : member
      }
    })
  }
  Object.assign(Base, {
    pipe(this: object) {
      return pipeArguments(this, arguments)
    }
  })
}

/** The class that {@link addSchemaMembers} made this schema for, if any. */
export const classBehind = (ast: AST.AST): unknown => ast.annotations?.[classAnnotation]
