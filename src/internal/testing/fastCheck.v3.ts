import * as Arbitrary from "effect/Arbitrary"
import * as Cause from "effect/Cause"
import * as fc from "effect/FastCheck"
import { type Fields, structOf } from "../error/schema.js"

export * as fc from "effect/FastCheck"

export const arbitraryFields = (fields: Fields): fc.Arbitrary<object> => Arbitrary.make(structOf(fields))

/** What both fast-check and @effect/vitest take. */
export type Generated<A> = fc.Arbitrary<A>

/** On Effect 3, @effect/vitest runs fast-check. */
export const forEitherRunner = <A>(arbitrary: fc.Arbitrary<A>): Generated<A> => arbitrary

/** Makes a counterexample show this value as `fc.stringify` does. On Effect 3 that is what prints it. */
export const printLikeFastCheck = <A extends object>(value: A): A => value

/** Sets what a counterexample shows for a Cause that was just made. `Cause.empty` is left alone, since all share it. */
export const printCauseAs = <E>(cause: Cause.Cause<E>, value: () => string): Cause.Cause<E> =>
  Cause.isEmptyType(cause) ? cause : Object.defineProperty(cause, fc.toStringMethod, { value })
