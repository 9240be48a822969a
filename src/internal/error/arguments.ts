// What an error's constructor takes from its argument.
import { isCause } from "effect/Cause"
import { attempt } from "../wire/attempt.js"
import { isForeignUpstream, isUpstream, wrapsForeign } from "./history.js"
import { type CommonArgs, isApiError } from "./model.js"

export type Args = CommonArgs & Readonly<Record<string, unknown>>

const publicMembers = ["message", "details", "retryAfter"]

/**
 * Whether plain data is an Error that was serialised, whose message must stay private. A row may have members of the
 * same names, so the stack must belong to the message: it quotes that message, or one that a prefix was added to since.
 * Only V8 starts a stack with the message.
 */
const isSerialisedError = ({ name, message, stack }: Args): boolean => {
  if (typeof stack !== "string" || !message) return false
  const [hasName, hasFrame] = [/(error|exception)$/i.test(String(name)), /:\d+:\d+\)?$/m.test(stack)]
  if (stack.includes(message)) return hasName || hasFrame
  return hasName && hasFrame && String(message).includes(/^\w+: (.*)/.exec(stack)?.[1] ?? "")
}

/** An Error of another realm is no instance of ours, and `Error.captureStackTrace` hides a stack on any object. */
const isCaught = (input: object): boolean =>
  input instanceof Error ||
  Object.prototype.toString.call(input) === "[object Error]" ||
  ("stack" in input &&
    (Object.getOwnPropertyDescriptor(input, "stack")?.enumerable === false || isSerialisedError(input))) ||
  isCause(input) ||
  isForeignUpstream(input)

/** The members that may be shown of an error that is given as the cause. A wrapper's message says nothing. */
const shownOf = (caught: unknown): ReadonlyArray<string> =>
  !isApiError(caught) || isUpstream(caught) ? [] : wrapsForeign(caught) ? ["details"] : publicMembers

/** The fast path, for the usual argument. It gives nothing for a caught error, and throws if a getter does. */
const readGiven = (input: Args, fieldNames: ReadonlyArray<string>): Record<string, unknown> | undefined => {
  if (isCaught(input)) return undefined
  const { message, details, retryAfter, cause } = input
  const args: Record<string, unknown> = { message, details, retryAfter, cause }
  for (const name of fieldNames) if (input[name] !== undefined) args[name] = input[name]
  return args
}

const readCarefully = (input: Args, fieldNames: ReadonlyArray<string>): Record<string, unknown> => {
  const isCause = attempt(() => isCaught(input)) ?? true
  const args: Record<string, unknown> = isCause ? { cause: input } : {}
  for (const name of [...fieldNames, ...(isCause ? shownOf(input) : [...publicMembers, "cause"])]) {
    const value = attempt(() => input[name])
    if (value !== undefined) args[name] = value
  }
  return args
}

/**
 * A string is the message, and an Error the cause. The rest may follow a message, as in `new Error(message, { cause
 * })`. It never throws: a member whose getter does is left out.
 */
export const toArgs = (fieldNames: ReadonlyArray<string>, input: unknown, rest?: unknown): Args => {
  if (input === undefined || input === null) return {}
  if (typeof input === "string")
    return { ...toArgs(fieldNames, typeof rest === "string" ? { cause: rest } : rest), message: input }
  if (typeof input !== "object") return { cause: input }
  const args = attempt(() => readGiven(input as Args, fieldNames)) ?? readCarefully(input as Args, fieldNames)
  // `{ message: caught }` compiles where what was caught is `any`.
  if (typeof args["message"] === "object") args["cause"] ??= args["message"] ?? undefined
  return args
}
