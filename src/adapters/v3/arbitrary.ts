import * as Arbitrary from "effect/Arbitrary"
import type * as fc from "effect/FastCheck"
import { type Fields, structOf } from "./schema.js"

export * as fc from "effect/FastCheck"

export const arbitraryFields = (fields: Fields): fc.Arbitrary<object> => Arbitrary.make(structOf(fields))
