import { defaultLimits } from "#core/limits.js"
import { toSafeJson } from "#core/writing/safeJson.js"
import type { ApiError } from "./model.js"

// JSON has no NaN, and a property often fails for just that.
const show = (value: unknown): string | undefined =>
  typeof value === "number" ? String(value) : JSON.stringify(toSafeJson(value, defaultLimits))

/** The class and the public members of an error, as in `SoldOut({ message: "Conflict", left: 1, details: [] })`. */
export const spellOut = ({ _tag, ...members }: ApiError): string => {
  const shown = Object.entries(members).map(([name, value]) => `${name}: ${show(value)}`)
  return `${_tag}({ ${shown.join(", ")} })`
}
