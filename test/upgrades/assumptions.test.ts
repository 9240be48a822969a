import { knownReleases } from "#internal/compat/release.js"
import { Effect } from "effect"
import effect from "effect/package.json"
import { expect, it } from "vitest"
import { requireAssumptions } from "#internal/compat/assumptions.js"

const sound = { that: "water is wet", holds: () => true }

const throwing = () => {
  throw new TypeError("not a function")
}

it.each([() => false, throwing])("a refusal names the layer, the release and the assumption (%#)", async (holds) => {
  const checked = Effect.runPromise(requireAssumptions("Some.layer", [sound, { that: "ice is warm", holds }]))
  const release = /^4\.0\.[01]$/.test(effect.version) ? "this release of Effect" : `Effect ${effect.version}`
  await expect(checked).rejects.toThrow(new RegExp(`^Some.layer cannot run safely on ${release}.*: ice is warm\\.`))
})

it("the releases that a refusal calls known end, or begin, with the one that is tested", () => {
  expect(knownReleases.split(" to ")).toContain(effect.version.replace(/\.\d+$/, ""))
})
