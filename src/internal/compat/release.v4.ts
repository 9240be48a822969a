import * as Effect from "effect/Effect"

/** The releases of Effect that the tests have run on. */
export const knownReleases = "4.0 to 4.2"

// The module came with Effect 4.0.2. A bundler that saw its name in an import would fail on the releases before.
const versionModule = "effect/Version"

/** Names the installed release, for a message. Inside a bundle it can only say which ones are known to work. */
export const effectRelease: Effect.Effect<string> = /* @__PURE__ */ Effect.promise(() =>
  import(/* @vite-ignore */ /* webpackIgnore: true */ versionModule)
    .then(({ getCurrentVersion }) => `Effect ${getCurrentVersion()}`)
    .catch(() => `this release of Effect (${knownReleases} are known to work)`)
)
