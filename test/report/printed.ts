import { inspect } from "node:util"
import { Cause } from "effect"

const json = (value) => {
  try {
    return JSON.stringify(value)
  } catch {
    return ""
  }
}

const withoutSpans = (error) => error && Object.assign(error, { span: undefined, cause: withoutSpans(error.cause) })

/** All that any logger could make of the entries: their text, and their Cause printed, as JSON and inspected. */
export const printed = (logs) =>
  logs
    .flatMap(({ text, cause }) => [
      text,
      Cause.pretty(cause, { renderErrorCause: true }),
      json(cause),
      // On Effect 3 each also points to its span, which is the tracer's.
      inspect(Cause.prettyErrors(cause).map(withoutSpans), { depth: 12 })
    ])
    .join("\n")

/** The lines that the library writes for failures. */
export const failuresIn = (logs) => logs.filter(({ annotations }) => annotations.code !== undefined)
