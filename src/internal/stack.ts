let captureAll = false

export const setCaptureAll = (enabled: boolean): void => {
  captureAll = enabled
}

let suspended = false

export const wantsStack = (status: number): boolean => !suspended && (status >= 500 || captureAll)

const engine = Error as { stackTraceLimit?: number | undefined }

// Under `node --frozen-intrinsics` the limit is read-only, and errors simply keep their stacks.
let isWritable = true

/** Sets how many frames a new Error captures, and gives the number to restore. */
export const setStackLimit = (limit: number | undefined): number | undefined => {
  const previous = engine.stackTraceLimit
  try {
    if (isWritable && typeof previous === "number") engine.stackTraceLimit = limit
  } catch {
    isWritable = false
  }
  return previous
}

/** For errors that the library makes: their stack would show only its own frames. */
export const withoutStack = <A>(make: () => A): A => {
  const wasSuspended = suspended
  const limit = setStackLimit(0)
  suspended = true
  try {
    return make()
  } finally {
    suspended = wasSuspended
    setStackLimit(limit)
  }
}
