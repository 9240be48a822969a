import { asText } from "../../wire/json.js"

/** The text that a user's hook has given, if it is one. An `async` hook gives none, and must not end the process. */
export const hookText = (result: unknown): string | undefined => {
  if (result instanceof Promise) result.catch(() => undefined)
  return asText(result)
}
