import { type Json, setKey } from "../json.js"
import type { ResolvedLimits } from "../limits.js"

interface Walk {
  readonly ancestors: Array<object>
  readonly maxDepth: number
  /** Roughly the bytes left. It bounds the work on values that refer to one object many times. */
  budget: number
}

const isError = (u: unknown): boolean =>
  u instanceof Error || (typeof u === "object" && Object.prototype.toString.call(u) === "[object Error]")

const convertMembers = (entries: Iterable<readonly [unknown, () => unknown]>, walk: Walk): Json => {
  const object: Record<string, Json> = {}
  for (const [key, read] of entries) {
    if (walk.budget < 0) break
    const value = tryConvert(read, walk)
    if (value === undefined) continue
    const name = typeof key === "object" && key !== null ? JSON.stringify(tryConvert(() => key, walk)) : String(key)
    walk.budget -= name.length
    setKey(object, name, value)
  }
  return object
}

const convertItems = (values: Iterable<unknown>, walk: Walk): Json => {
  const array: Array<Json> = []
  for (const value of values) {
    if (walk.budget < 0) break
    array.push(tryConvert(() => value, walk) ?? null)
  }
  return array
}

const holdsError = (value: object): boolean =>
  Object.values(Object.getOwnPropertyDescriptors(value)).some((property) => isError(property.value))

const convertContainer = (value: object, walk: Walk): Json => {
  if (Array.isArray(value) || value instanceof Set || value instanceof Uint8Array) return convertItems(value, walk)
  if (value instanceof Map)
    return convertMembers(
      Array.from(value, ([key, item]) => [key, () => item]),
      walk
    )
  return convertMembers(
    Object.keys(value).map((key) => [key, () => Reflect.get(value, key)]),
    walk
  )
}

const convertObject = (value: object, walk: Walk): Json | undefined => {
  if (isError(value)) return "[error]"
  if (walk.ancestors.includes(value)) return "[circular]"
  let view: unknown = value
  if ("toJSON" in value && typeof value.toJSON === "function") {
    // An Option, Either, Exit or Cause would spell out the error inside it.
    if (holdsError(value)) return "[error]"
    view = value.toJSON()
    if (typeof view !== "object" || view === null) return convert(view, walk)
    if (isError(view) || ("_id" in view && (view._id === "Cause" || view._id === "Exit"))) return "[error]"
  }
  if (walk.ancestors.length >= walk.maxDepth) return "[too deep]"
  walk.ancestors.push(value)
  try {
    return convertContainer(view as object, walk)
  } finally {
    walk.ancestors.pop()
  }
}

const convert = (value: unknown, walk: Walk): Json | undefined => {
  walk.budget -= typeof value === "string" ? value.length + 1 : 1
  switch (typeof value) {
    case "string":
    case "boolean":
      return value
    case "number":
      return Number.isFinite(value) ? value : null
    case "bigint":
      return String(value)
    case "object":
      return value === null ? null : convertObject(value, walk)
    default:
      return undefined
  }
}

const tryConvert = (read: () => unknown, walk: Walk): Json | undefined => {
  try {
    return convert(read(), walk)
  } catch {
    return "[unreadable]"
  }
}

/** Copies any value into JSON without throwing. Errors show nothing of themselves, and `Redacted` stays redacted. */
export const toSafeJson = (value: unknown, limits: ResolvedLimits): Json | undefined =>
  typeof value === "string"
    ? value
    : tryConvert(() => value, { ancestors: [], maxDepth: limits.maxMetaDepth, budget: limits.maxBodyBytes })
