// We rely on a few behaviours that Effect does not promise. Where a change in one would leak or lose data, a layer
// tests it once at start-up, and refuses to start if the test fails.
import * as Effect from "effect/Effect"
import { attempt } from "../wire/attempt.js"
import { effectRelease } from "./release.js"

/** A behaviour of Effect that its documentation does not promise. */
export interface Assumption {
  /** A clause for the message, such as "the router runs its middleware". */
  readonly that: string
  /** Tests the behaviour, without side effects. If it throws, the assumption does not hold. */
  readonly holds: () => boolean
}

/** Dies at the first assumption that does not hold. `layer` is the name by which the user knows the layer. */
export const requireAssumptions = (layer: string, assumptions: ReadonlyArray<Assumption>): Effect.Effect<void> =>
  Effect.suspend(() => {
    const broken = assumptions.find(({ holds }) => attempt(holds) !== true)
    if (broken === undefined) return Effect.void
    return Effect.flatMap(effectRelease, (release) =>
      Effect.die(
        new Error(
          `${layer} cannot run safely on ${release}. It relies on this, which no longer holds: ${broken.that}. Update effect-errdetail, or go back to the release of Effect that you had before.`
        )
      )
    )
  })
