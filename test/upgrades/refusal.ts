import { knownReleases } from "#internal/compat/release.js"
import effect from "effect/package.json"
import { expect, inject } from "vitest"

/**
 * A test of a service that may refuse to start, if the table says so of the change that is being made. The refusal
 * must name the release of Effect, or those that are known to work.
 */
export const unlessRefused = (test) => async (context) => {
  try {
    await test(context)
  } catch (error) {
    const [, by] = /^(?:Http|Rpc)Errors\.(api|group|layer) cannot (read this API|run safely)/.exec(error.message) ?? []
    if (!inject("mayRefuse") || by === undefined) throw error
    expect(error.message).toContain(`Effect ${by === "api" ? knownReleases : effect.version}`)
    context.task.meta.wasRefused = true
  }
}
