// How an error is printed. Its JSON is public, while a console or a logger is shown the private members too.
//
// `Cause.pretty`, `runMain` and consoles print an error's `stack` and its `cause`, so the contexts are a line of the
// stack. A logger that is given the error itself would print its `toJSON`. But Effect's loggers first ask a value for
// its `Redactable` form, and there the error hands them a view with the rest. Effect also calls that hook in the
// `toJSON` of containers such as `Result`, so the view in turn has the public `toJSON`.
import { NodeInspectSymbol } from "effect/Inspectable"
import { prettyError } from "../compat/cause.js"
import { asksJsonForLoggedForm, LoggedFormId } from "../compat/data.js"
import { attempt } from "../wire/attempt.js"
import { defaultLimits } from "../wire/limits.js"
import { toSafeJson } from "../wire/writing/safeJson.js"
import { publicMembers } from "./equality.js"
import type { ApiError } from "./model.js"
import { setPrivate } from "./privateMember.js"

type Printable = { toJSON(key?: string): object } & ApiError

// `Cause.pretty` throws on a cycle of causes, and on a getter that throws.
const textOf = (error: unknown): string =>
  attempt(() => prettyError(error)) ?? attempt(() => (error as Error).stack) ?? "[unreadable]"

const viewOf = (error: Printable): object => {
  const { stack, cause } = error
  const hasTrace = String(stack).includes("\n")
  const view = {
    ...error.toJSON(),
    ...(hasTrace && { stack }),
    ...(cause !== undefined && { cause: textOf(cause) })
  }
  setPrivate(view, "toJSON", (_key: string) => error.toJSON())
  setPrivate(view, "toString", () => (hasTrace || cause !== undefined ? textOf(error) : String(error)))
  setPrivate(view, NodeInspectSymbol, () => error)
  return view
}

/** Lets a logger get from a stand-in for the error to the view. */
const leadToView = (standIn: object, error: Printable): object => {
  setPrivate(standIn, LoggedFormId, () => viewOf(error))
  return standIn
}

// JSON has no NaN, and a property often fails for just that.
const show = (value: unknown): string | undefined =>
  typeof value === "number" ? String(value) : JSON.stringify(toSafeJson(value, defaultLimits))

export const printingMembers = {
  /**
   * The public members only, so that an error which is serialised by accident gives nothing away. It has a parameter
   * because Effect 3's `Inspectable.toJSON` prefers a `toJSON` without one to the logged form.
   */
  toJSON(this: Printable, _key?: string): object {
    return asksJsonForLoggedForm ? leadToView(publicMembers(this), this) : publicMembers(this)
  },

  [LoggedFormId](this: Printable): object {
    return leadToView(viewOf(this), this)
  },

  /** Node and Deno print it as any other Error, where Effect 4 would give them `toJSON`. Bun ignores `stack`. */
  [NodeInspectSymbol](this: Printable): unknown {
    return "Bun" in globalThis ? textOf(this) : this
  },

  /** What fast-check shows of a counterexample, as in `SoldOut({ message: "Conflict", left: 1, details: [] })`. */
  [Symbol.for("fast-check/toStringMethod")](this: ApiError): string {
    const { _tag, ...members } = this
    const shown = Object.entries(members).map(([name, value]) => `${name}: ${show(value)}`)
    return `${_tag}({ ${shown.join(", ")} })`
  }
}
