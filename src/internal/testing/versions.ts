// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Cause } from "effect/Cause"
import type { Satisfies } from "../compat/versions.js"
import type * as Schemas from "../error/schema.js"
import type * as Arbitrary from "./fastCheck.js"

type Fields = Schemas.Fields

interface Twins {
  readonly fastCheck: {
    /** The module of the fast-check that goes with this version. */
    fc: { record: unknown }
    arbitraryFields: (fields: Fields) => Arbitrary.fc.Arbitrary<object>
    forEitherRunner: <A>(arbitrary: Arbitrary.fc.Arbitrary<A>) => Arbitrary.Generated<A>
    printLikeFastCheck: <A extends object>(value: A) => A
    printCauseAs: <E>(cause: Cause<E>, print: () => string) => Cause<E>
  }
}

export type ThisVersion = Satisfies<{ fastCheck: typeof Arbitrary }, Twins>
