import * as Effect from "effect/Effect"
import { getCurrentVersion } from "effect/ModuleVersion"

/** The releases of Effect that the tests have run on. */
export const knownReleases = "3.17 to 3.22"

/** Names the installed release, for a message. The packages beside `effect` do not tell theirs. */
export const effectRelease: Effect.Effect<string> = /* @__PURE__ */ Effect.sync(
  () => `Effect ${getCurrentVersion()} with the installed @effect packages`
)
