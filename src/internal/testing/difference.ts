import { defaultLimits } from "../wire/limits.js"
import { toSafeJson } from "../wire/writing/safeJson.js"

export const show = (value: unknown): string => JSON.stringify(toSafeJson(value, defaultLimits)) ?? "undefined"

const isPlain = (u: unknown): u is object =>
  typeof u === "object" && u !== null && [Object.prototype, null].includes(Object.getPrototypeOf(u))

/**
 * One line for each place where a value is not as expected. Arrays must have the same length. An object may have more
 * members than expected, unless `exact` is set.
 */
export const differences = (actual: unknown, expected: unknown, path: string, exact = false): ReadonlyArray<string> => {
  const inside = (keys: Iterable<string>, holder: object, wanted: object) =>
    [...keys].flatMap((key) => {
      const place = Array.isArray(wanted) ? `${path}[${key}]` : path ? `${path}.${key}` : key
      return differences(Reflect.get(holder, key), Reflect.get(wanted, key), place, exact)
    })
  if (Array.isArray(expected) && Array.isArray(actual) && actual.length === expected.length)
    return inside(Object.keys(expected), actual, expected)
  if (isPlain(expected) && typeof actual === "object" && actual !== null && !Array.isArray(actual)) {
    return inside(new Set([...Object.keys(expected), ...(exact ? Object.keys(actual) : [])]), actual, expected)
  }
  const isSame =
    typeof actual === typeof expected &&
    (typeof actual === "object" ? show(actual) === show(expected) : Object.is(actual, expected) || actual === expected)
  return isSame ? [] : [`${path}: expected ${show(expected)}, got ${show(actual)}`]
}

/** Test runners show a diff for any error that has `actual` and `expected`. */
export class AssertionError extends Error {
  override readonly name = "AssertionError"

  constructor(
    summary: string,
    lines: ReadonlyArray<string>,
    readonly actual: unknown,
    readonly expected: unknown
  ) {
    super([summary, ...lines].join("\n  "))
  }
}
