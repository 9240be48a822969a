import * as Effect from "effect/Effect"
import type { Leaf } from "../../compat/leaf.js"
import { isApiError } from "../../error/model.js"
import { unwrapped } from "../../error/wrapped.js"
import { attempt } from "../../wire/attempt.js"

/** Examines a failure or a defect that is not one of our errors, or that `wrap` has put inside one. */
export const examineForeign = <A>(
  leaf: Leaf,
  examine: (original: Leaf) => Effect.Effect<A | undefined>
): Effect.Effect<A | undefined> => {
  const original = unwrapped(leaf)
  const isForeign = leaf._tag !== "Interrupt" && !isApiError(original.value)
  // A value may throw when it is looked at.
  return (isForeign ? attempt(() => examine(original)) : undefined) ?? Effect.succeed(undefined)
}
