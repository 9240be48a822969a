import { attempt } from "./attempt.js"
import { parseJson } from "./json.js"

/** Numbers are array indexes. */
export type Path = ReadonlyArray<PropertyKey>

const bareKey = /^[\p{L}_$][\p{L}\p{N}_$-]*$/u

/** Writes a path in our notation: `user.email`, `items[0].sku`, `labels["a.b"]`. */
export const formatPath = (path: Path): string => {
  let field = ""
  for (const segment of path) {
    const key = String(segment)
    if (typeof segment === "number") field += `[${key}]`
    else if (!bareKey.test(key)) field += `[${JSON.stringify(key)}]`
    else field += field === "" ? key : `.${key}`
  }
  return field
}

const keyOrIndex = (segment: string): PropertyKey => (/^(0|[1-9]\d{0,8})$/.test(segment) ? Number(segment) : segment)

const segments = /\[("(?:[^"\\]|\\.)*")\]|\['([^']*)'\]|\[([^[\]]*)\]|([^.[\]]+)/g

/** Reads our notation and its relatives: `items.0.sku`, `card[number]`, `labels['a.b']`. */
const parsePath = (field: string): Path =>
  Array.from(field.matchAll(segments), ([, json, quoted, bracketed, bare]) =>
    json ? String(parseJson(json) ?? json) : (quoted ?? keyOrIndex(bracketed ?? bare ?? ""))
  )

/** A field as keys and indexes joined by dots: `items.0.sku`. */
export const toDotted = (field: string): string => (field.length > maxPathLength ? field : parsePath(field).join("."))

export const percentDecode = (text: string): string => attempt(() => decodeURIComponent(text)) ?? text

/** Like `encodeURIComponent`, which throws on half a surrogate pair. */
export const percentEncode = (text: string): string => encodeURIComponent(text.replace(/\p{Cs}/gu, "\uFFFD"))

const parsePointer = (pointer: string): Path =>
  pointer
    .split("/")
    .slice(1)
    .map((token) => keyOrIndex(token.replaceAll("~1", "/").replaceAll("~0", "~")))

// No real path is this long, and matching one that never closes its bracket takes quadratic time.
const maxPathLength = 2000

/** Rewrites another stack's field path, JSON Pointer or JSONPath in our notation. */
export const normalizeField = (field: string): string => {
  if (field.length > maxPathLength) return field
  if (field === "/" || field === "#/") return ""
  if (/^#(\/|$)/.test(field)) return formatPath(parsePointer(percentDecode(field)))
  return formatPath(field.startsWith("/") ? parsePointer(field) : parsePath(field.replace(/^\$(?=$|[.[])/, "")))
}

/** The RFC 6901 pointer to a field. */
export const toPointer = (field: string, encode: (token: string) => string = String): string =>
  (field.length > maxPathLength ? [field] : parsePath(field))
    .map((segment) => `/${encode(String(segment).replaceAll("~", "~0").replaceAll("/", "~1"))}`)
    .join("")

/**
 * The name of the parameter or header that holds a field: `ids` for `ids[1]`, and `page[size]` for `["page[size]"]`.
 * A field that is not in our notation is taken as such a name already.
 */
export const firstKey = (field: string): string => {
  if (field.length > maxPathLength) return field
  const path = parsePath(field)
  return formatPath(path) === field ? String(path[0]) : field
}
