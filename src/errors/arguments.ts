// What an error's constructor takes from its argument.
import { attempt } from "#core/attempt.js"
import { isForeignUpstream, isUpstream, wrapsForeign } from "./history.js"
import { type CommonArgs, isApiError } from "./model.js"

export type Args = CommonArgs & Readonly<Record<string, unknown>>

const publicMembers = ["message", "details", "retryAfter"]

/**
 * An Error of another realm is no instance of ours, and one that has crossed a worker's boundary may be a plain object.
 * No class has a field called `stack`.
 */
const isCaught = (input: object): boolean =>
  input instanceof Error ||
  "stack" in input ||
  Object.prototype.toString.call(input) === "[object Error]" ||
  isForeignUpstream(input)

/** The members that may be shown of an error that is given as the cause. A wrapper's message says nothing. */
const shownOf = (caught: unknown): ReadonlyArray<string> =>
  !isApiError(caught) || isUpstream(caught) ? [] : wrapsForeign(caught) ? ["details"] : publicMembers

const copyMembers = (target: Record<string, unknown>, source: object, names: ReadonlyArray<string>): void => {
  for (const name of names) {
    const value: unknown = attempt(() => Reflect.get(source, name))
    if (value !== undefined) target[name] = value
  }
}

/** A string is the message, and an Error the cause. It never throws: a member whose getter does is left out. */
export const toArgs = (input: unknown, fieldNames: ReadonlyArray<string>): Args => {
  if (input === undefined || input === null) return {}
  if (typeof input === "string") return { message: input }
  if (typeof input !== "object") return { cause: input }
  const isCause = attempt(() => isCaught(input)) ?? true
  const args: Record<string, unknown> = { cause: isCause ? input : attempt(() => Reflect.get(input, "cause")) }
  copyMembers(args, input, fieldNames)
  copyMembers(args, input, isCause ? shownOf(input) : publicMembers)
  return args
}
