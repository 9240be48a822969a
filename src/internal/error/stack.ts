// Capturing a stack is most of the cost of making an Error, so an expected error goes without. `Error.stackTraceLimit`
// is unset while such an error is made: https://v8.dev/docs/stack-trace-api
let captureAll = false

export const setCaptureAll = (enabled: boolean): void => {
  captureAll = enabled
}

let suspended = false

export const wantsStack = (status: number): boolean => !suspended && (status >= 500 || captureAll)

const engine = Error as { stackTraceLimit?: number | undefined }

// Under `node --frozen-intrinsics` the limit is read-only, and every error pays for a stack.
let isWritable = true

/** Stops new Errors from capturing a stack, and gives the limit to restore. */
export const suspendStacks = (): number | undefined => {
  const limit = engine.stackTraceLimit
  if (!isWritable || limit === undefined) return undefined
  try {
    // With a limit of 0, V8 would still walk the stack.
    engine.stackTraceLimit = undefined
    return limit
  } catch {
    isWritable = false
    return undefined
  }
}

export const restoreStacks = (limit: number | undefined): void => {
  if (limit !== undefined) engine.stackTraceLimit = limit
}

/** Makes errors without a stack. That of an error which the library makes would show only the library's frames. */
export const withoutStack = <A>(make: () => A): A => {
  const wasSuspended = suspended
  const limit = suspendStacks()
  suspended = true
  try {
    return make()
  } finally {
    suspended = wasSuspended
    restoreStacks(limit)
  }
}

/** Messages hold users' text, which must not start a log line of its own or drive a terminal. */
export const escapeControls = (text: string): string =>
  text.replace(/[\p{Cc}\u2028\u2029]/gu, (char) =>
    char === "\n" ? "\\n" : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`
  )

/**
 * Puts the contexts under the first line of a stack. At its end they would be lost, since `Cause.pretty` cuts a stack
 * off at Effect's own frames.
 */
export const withContexts = (stack: string, { name, message }: Error, contexts: ReadonlyArray<string>): string => {
  const heading = `${name}: ${message}`
  const end = `${stack}\n`.indexOf("\n", stack.startsWith(heading) ? heading.length : 0)
  // A stack that a program has read and assigned again has the line already.
  const frames = stack.slice(end).replace(/\n {4}\[context\]: .*/, "")
  return `${stack.slice(0, end)}\n    [context]: ${escapeControls(contexts.join(": "))}${frames}`
}
