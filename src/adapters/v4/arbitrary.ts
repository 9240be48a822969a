import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import * as fc from "fast-check"
import { type Fields, structOf } from "./schema.js"

export * as fc from "fast-check"

/** Effect 4 has arbitraries of its own, so fast-check picks the seed and the size, and shrinks those. */
export const arbitraryFields = (fields: Fields): fc.Arbitrary<object> => {
  const values = Arbitrary.schema(structOf(fields))
  return fc
    .tuple(fc.nat(), fc.nat(10))
    .map(([seed, size]) => Effect.runSync(Arbitrary.sampleEffect(values, { count: 1, seed, size }))[0] ?? {})
}
