import effect from "effect/package.json"
import { expect, inject } from "vitest"

/**
 * A test of a service that may refuse to start, if the table says so of the change that is being made. The refusal
 * must name the release of Effect.
 */
export const unlessRefused = (test) => async (context) => {
  try {
    await test(context)
  } catch (error) {
    if (!inject("mayRefuse") || !String(error.message).includes("cannot run safely")) throw error
    expect(error.message).toContain(`Effect ${effect.version}`)
    context.task.meta.wasRefused = true
  }
}
