import { sentenceOf, textMembers, readDetails } from "../detail.js"
import { normalizeField } from "../fieldPath.js"
import type { Incoming, Outgoing, Reading } from "../format.js"
import {
  asObject,
  asText,
  errorIn,
  filterKeys,
  getKey,
  type Json,
  type JsonObject,
  jsonText,
  setKey,
  unlessEmpty
} from "../json.js"

/** Options of the formats that send details as one map. */
export interface DetailMapOptions {
  /** Sends `{ name: "required" }` for a single detail too, as for several, not `{ field: "name", … }`. */
  readonly byField?: boolean | undefined
}

// A detail's entry under the key of a field that is not set would be read as that field, so it is `["email"]`.
const bracketed = (key: string) => `[${JSON.stringify(key)}]`

const unbracketed = (key: string) => /^\["(\w+)"]$/.exec(key)?.[1] ?? key

export const writeDetailMap = (
  { type, details, fields }: Pick<Outgoing, "type" | "details" | "fields">,
  byField = false
): JsonObject | undefined => {
  const map: Record<string, Json> = {}
  const add = (name: string, value: Json) => {
    const key = type.fieldKeys.includes(name) && getKey(fields ?? {}, name) === undefined ? bracketed(name) : name
    const earlier = getKey(map, key)
    setKey(map, key, earlier === undefined ? value : `${jsonText(earlier)}; ${jsonText(value)}`)
  }
  for (const detail of details) {
    const { meta, ...members } = detail
    if (detail.field !== undefined && (byField || details.length > 1)) add(detail.field, sentenceOf(detail) ?? "")
    else for (const [key, value] of Object.entries({ ...meta, ...members })) if (value !== undefined) add(key, value)
  }
  return unlessEmpty({ ...map, ...fields })
}

export const asStrings = (map: JsonObject | undefined): JsonObject | undefined =>
  map && Object.fromEntries(Object.entries(map).map(([key, value]) => [key, jsonText(value ?? null)]))

const isMember = (map: JsonObject, key: string) =>
  typeof map[key] === "string" && textMembers.some((member) => member === key)

/** A map of strings has a field that is a list or an object as its JSON text. */
const jsonLike = /^(\[["{]|\{")/

/**
 * A map holds either the members of one detail or a reason for each field, and does not say which. By default it is read
 * by field only in a bad request, and never if a key is the member of a detail.
 */
export const readDetailMap = (
  json: unknown,
  { status, fieldKeys, json: body }: Incoming,
  byField = status === 400 || status === 422
): Pick<Reading, "details" | "fields"> => {
  const fields = asObject(json) ?? {}
  // An adopted error has its message among its fields.
  const isField = (key: string) =>
    fieldKeys.includes(key) || (key === "message" && fields[key] === errorIn(body)?.message)
  const map: JsonObject = Object.fromEntries(
    Object.entries(filterKeys(fields, (key) => !isField(key))).map(([key, value]) => [unbracketed(key), value])
  )
  const keys = Object.keys(map)
  // Forms often have a field called "description", so among others that key proves nothing.
  const isOneDetail = keys.some((key) => isMember(map, key) && (key !== "description" || keys.length === 1))
  const isReason = (key: string) => typeof map[key] === "string" && !jsonLike.test(map[key])
  const named = byField && !isOneDetail ? keys.filter(isReason) : []
  const rest = named.length > 0 ? filterKeys(map, (key) => !isReason(key)) : map
  const field = normalizeField(asText(rest.field) ?? "")
  const details = readDetails([
    ...named.map((key) => ({ field: normalizeField(key), reason: map[key] })),
    { ...rest, field, meta: filterKeys(rest, (key) => !isMember(rest, key)) }
  ])
  return { details, fields }
}
