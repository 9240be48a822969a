// What an error's constructor takes from its argument. A program may pass it members of its own, whose message is
// public, or something that it has caught, whose message is private. So the two must be told apart.
import { isCause } from "effect/Cause"
import { attempt } from "../wire/attempt.js"
import { isForeignUpstream, isUpstream, wrapsForeign } from "./history.js"
import { type CommonArgs, isApiError } from "./model.js"

export type Args = CommonArgs & Readonly<Record<string, unknown>>

const commonPublicNames = ["message", "details", "retryAfter"]

/**
 * Whether plain data is an Error that was serialised, whose message must stay private. A database row may also have a
 * `message` and a `stack`, so the stack must look like the trace of that message. V8 starts a stack with the message,
 * to which a program may have added a prefix since. Other engines write only frames:
 * https://developer.mozilla.org/docs/Web/JavaScript/Reference/Global_Objects/Error/stack
 */
const isSerialisedError = ({ name, message, stack }: Args): boolean => {
  if (typeof stack !== "string" || !message) return false
  const [hasName, hasFrame] = [/(error|exception)$/i.test(String(name)), /:\d+:\d+\)?$/m.test(stack)]
  if (stack.includes(message)) return hasName || hasFrame
  return hasName && hasFrame && String(message).includes(/^\w+: (.*)/.exec(stack)?.[1] ?? "")
}

/**
 * Whether the argument is something that was caught. An Error from a `vm` context or an iframe fails `instanceof`, and
 * `Error.captureStackTrace` gives any object a `stack` that is not enumerable.
 */
const isCaught = (input: object): boolean =>
  input instanceof Error ||
  Object.prototype.toString.call(input) === "[object Error]" ||
  ("stack" in input &&
    (Object.getOwnPropertyDescriptor(input, "stack")?.enumerable === false || isSerialisedError(input))) ||
  isCause(input) ||
  isForeignUpstream(input)

/**
 * The members that a new error may copy from the caught one. Nothing is copied from a foreign error or another
 * service's, and only the details from the `Unknown` that `wrap` has put around a foreign one.
 */
const copyableMembersOf = (caught: unknown): ReadonlyArray<string> =>
  !isApiError(caught) || isUpstream(caught) ? [] : wrapsForeign(caught) ? ["details"] : commonPublicNames

/** The fast path, for the usual argument. It gives nothing for a caught error, and throws if a getter does. */
const readGiven = (input: Args, fieldNames: ReadonlyArray<string>): Record<string, unknown> | undefined => {
  if (isCaught(input)) return undefined
  const { message, details, retryAfter, cause } = input
  const args: Record<string, unknown> = { message, details, retryAfter, cause }
  for (const name of fieldNames) if (input[name] !== undefined) args[name] = input[name]
  return args
}

const readCarefully = (input: Args, fieldNames: ReadonlyArray<string>): Record<string, unknown> => {
  const wasCaught = attempt(() => isCaught(input)) ?? true
  const args: Record<string, unknown> = wasCaught ? { cause: input } : {}
  for (const name of [...fieldNames, ...(wasCaught ? copyableMembersOf(input) : [...commonPublicNames, "cause"])]) {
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
  // `{ message: caught }` compiles if the caught value has the type `any`. That value is kept as the private cause.
  if (typeof args["message"] === "object") args["cause"] ??= args["message"] ?? undefined
  return args
}
