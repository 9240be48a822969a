import * as Arbitrary from "effect/Arbitrary"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as SchemaTransformation from "effect/SchemaTransformation"
import * as fc from "fast-check"
import { type Fields, structOf } from "../error/schema.js"

export * as fc from "fast-check"

/** Effect 4 has arbitraries of its own, so fast-check picks the seed and the size, and shrinks those. */
export const arbitraryFields = (fields: Fields): fc.Arbitrary<object> => {
  const values = Arbitrary.schema(structOf(fields))
  return fc
    .tuple(fc.nat(), fc.nat(10))
    .map(([seed, size]) => Effect.runSync(Arbitrary.sampleEffect(values, { count: 1, seed, size }))[0] ?? {})
}

/** What both fast-check and @effect/vitest take. */
export type Generated<A> = fc.Arbitrary<A> & Arbitrary.Arbitrary<A>

const smallerValuesPerStep = 30

/**
 * On Effect 4, @effect/vitest takes Effect's arbitraries. Effect generates what fast-check needs to replay a value, a
 * seed and a path through the smaller values, so both runners get the same values and shrink them alike.
 */
export const forEitherRunner = <A>(arbitrary: fc.Arbitrary<A>): Generated<A> => {
  const seeds = Schema.Int.check(Schema.isBetween({ minimum: 0, maximum: 2 ** 31 }))
  const native = Arbitrary.flatMap(Arbitrary.schema(seeds, { shrink: () => [] }), (seed) => {
    const replay = (path: string, numRuns: number) => fc.sample(arbitrary, { seed, path, numRuns })
    const shrink = (path: string) => replay(`${path}:0`, smallerValuesPerStep).map((_, index) => `${path}:${index}`)
    // The one value that this schema generates is the path of a value that has not been shrunk.
    const paths = Schema.declare((u): u is string => typeof u === "string", {
      toCodecArbitrary: () =>
        Schema.link<string>()(Schema.Literal("0"), SchemaTransformation.passthrough({ strict: false }))
    })
    return Arbitrary.map(Arbitrary.schema(paths, { shrink }), (path) => replay(path, 1)[0] as A)
  })
  for (const members of [Object.getPrototypeOf(native), native]) {
    Object.defineProperties(arbitrary, Object.getOwnPropertyDescriptors(members))
  }
  return arbitrary as Generated<A>
}

const printedLikeFastCheck = new WeakSet<object>()
const printing = new WeakSet<object>()

/**
 * Makes a counterexample show this value as `fc.stringify` does. Effect 4 prints it with `toString`. That goes on the
 * prototype, and leaves its other values as they are, because a value with a `toString` of its own equals no other.
 */
export const printLikeFastCheck = <A extends object>(value: A): A => {
  const prototype: object = Object.getPrototypeOf(value)
  printedLikeFastCheck.add(value)
  if (printing.has(prototype)) return value
  printing.add(prototype)
  const { toString } = prototype
  Object.defineProperty(prototype, "toString", {
    value(this: object) {
      return printedLikeFastCheck.has(this) ? fc.stringify(this) : toString.call(this)
    },
    writable: true,
    configurable: true
  })
  return value
}

/** A Cause of Effect 4 prints each of its values with `toString`, so it needs no help. */
export const printCauseAs = <E>(cause: Cause.Cause<E>, _: () => string): Cause.Cause<E> => cause
