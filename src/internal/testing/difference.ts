import * as Equal from "effect/Equal"
import * as Redacted from "effect/Redacted"
import { defaultLimits } from "../wire/limits.js"
import { toSafeJson } from "../wire/writing/safeJson.js"

export const show = (value: unknown): string => JSON.stringify(toSafeJson(value, defaultLimits)) ?? "undefined"

const isNonNullObject = (u: unknown): u is object => typeof u === "object" && u !== null

const isPlain = (u: unknown): boolean =>
  isNonNullObject(u) && [Object.prototype, null].includes(Object.getPrototypeOf(u))

/** Classes are compared by name, since a second copy of a package has classes of its own. */
const classOf = (value: object): string => (isPlain(value) ? "Object" : value.constructor?.name)

/** What an instance holds. Its JSON would not do: that of an Error, a Map or a Redacted leaves out what differs. */
const contentOf = (value: object): unknown => {
  if (Redacted.isRedacted(value)) return Redacted.value(value)
  if (value instanceof Date) return value.getTime()
  if (value instanceof Error) return { ...value, name: value.name, message: value.message, stack: undefined }
  if (value instanceof ArrayBuffer) return [...new Uint8Array(value)]
  if (value instanceof Set || value instanceof Map) return [...value].sort((a, b) => show(a).localeCompare(show(b)))
  // An Option has an iterator only so that `yield*` works on it, so it is not read as a collection.
  if (Symbol.iterator in value && !("_op" in value || "_tag" in value)) return Array.from(value as Iterable<unknown>)
  return Object.keys(value).length > 0 ? { ...value } : [String(value), show(value)]
}

/** Equal values may differ in what they have cached, or in their form, as the BigDecimals 1.0 and 1 do. */
const isEqualByEffect = (actual: object, expected: object): boolean =>
  Equal.isEqual(actual) &&
  !(actual instanceof Error) &&
  Equal.equals(actual, expected) &&
  String(actual) === String(expected)

/**
 * One line for each place where a value is not as expected. Arrays must have the same length. An object may have more
 * members than a plain one that is expected, unless `exact` is set. An instance must have the same class and content.
 */
export const differences = (
  actual: unknown,
  expected: unknown,
  path: string,
  exact = false,
  around: ReadonlyArray<unknown> = []
): ReadonlyArray<string> => {
  if (Object.is(actual, expected) || actual === expected || around.includes(expected)) return []
  const differs = (describe = show) => [`${path}: expected ${describe(expected)}, got ${describe(actual)}`]
  if (!isNonNullObject(actual) || !isNonNullObject(expected)) return differs()
  const inside = (keys: Iterable<string>) =>
    [...keys].flatMap((key) => {
      const place = Array.isArray(expected) ? `${path}[${key}]` : path ? `${path}.${key}` : key
      return differences(Reflect.get(actual, key), Reflect.get(expected, key), place, exact, [...around, expected])
    })
  if (Array.isArray(expected) || Array.isArray(actual)) {
    const isAsLong = Array.isArray(expected) && Array.isArray(actual) && actual.length === expected.length
    return isAsLong ? inside(Object.keys(expected)) : differs()
  }
  if (isPlain(expected)) return inside(new Set([...Object.keys(expected), ...(exact ? Object.keys(actual) : [])]))
  // A struct that was decoded is plain, where the one that is expected may come from `Data` or from a class.
  if (isPlain(actual) && Object.keys(expected).length > 0 && !(expected instanceof Error))
    return differences(actual, { ...expected }, path, true, [...around, expected])
  if (classOf(actual) !== classOf(expected)) return differs((value) => `${classOf(Object(value))} ${show(value)}`)
  if (isEqualByEffect(actual, expected)) return []
  const lines = differences(contentOf(actual), contentOf(expected), path, true, [...around, expected])
  return lines.length > 0 && (Redacted.isRedacted(expected) || expected instanceof Date) ? differs() : lines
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
