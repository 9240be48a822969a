// How an error is printed for the service's own developers. `Cause.pretty`, `runMain` and consoles print an error's
// `stack` and its `cause`, so its contexts are a line of the stack.
import { NodeInspectSymbol } from "effect/Inspectable"
import { prettyError } from "../compat/cause.js"
import { attempt } from "../wire/attempt.js"
import { defaultLimits } from "../wire/limits.js"
import { toSafeJson } from "../wire/writing/safeJson.js"
import type { ApiError } from "./model.js"

/** An error with its stack and its causes. `Cause.pretty` throws on a cycle of causes, and on a getter that throws. */
export const printError = (error: unknown): string =>
  attempt(() => prettyError(error)) ?? attempt(() => (error as Error).stack) ?? "[unreadable]"

// JSON has no NaN, and NaN is often the very value for which a property test fails.
const show = (value: unknown): string | undefined =>
  typeof value === "number" ? String(value) : JSON.stringify(toSafeJson(value, defaultLimits))

export const printingMembers = {
  /** Node and Deno print it as any other Error, where Effect 4 would give them `toJSON`. Bun ignores `stack`. */
  [NodeInspectSymbol](this: ApiError): unknown {
    return "Bun" in globalThis ? printError(this) : this
  },

  /** What fast-check shows of a counterexample, as in `SoldOut({ message: "Conflict", left: 1, details: [] })`. */
  [Symbol.for("fast-check/toStringMethod")](this: ApiError): string {
    const { _tag, ...members } = this
    const shown = Object.entries(members).map(([name, value]) => `${name}: ${show(value)}`)
    return `${_tag}({ ${shown.join(", ")} })`
  }
}
