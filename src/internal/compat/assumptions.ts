// Where a change in Effect would leak or lose data and no design rules that out, a layer tries Effect before it serves.
import * as Effect from "effect/Effect"
import { attempt } from "../wire/attempt.js"
import { effectRelease } from "./release.js"

/** Something that Effect does and does not promise. */
export interface Assumption {
  /** A clause for the message, such as "the router runs its middleware". */
  readonly that: string
  /** Tries it out, with no effect on anything else. To throw is to say no. */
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
