import { type JsonDetail, sentenceOf, textMembers, toDetails } from "../detail.js"
import { normalizeField } from "../fieldPath.js"
import type { Incoming, Reading } from "../format.js"
import { asObject, filterKeys, getKey, type Json, type JsonObject, jsonText, setKey, unlessEmpty } from "../json.js"

/** Options of the formats that send details as one map. */
export interface DetailMapOptions {
  /** Sends `{ name: "required" }` for a single detail too, as for several, not `{ field: "name", … }`. */
  readonly byField?: boolean | undefined
}

export const writeDetailMap = (
  details: ReadonlyArray<JsonDetail>,
  fields: JsonObject | undefined,
  byField = false
): JsonObject | undefined => {
  const map: Record<string, Json> = {}
  const add = (key: string, value: Json) => {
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

/** A map does not say which of its two forms it has, so it is read by field only where that is the likelier one. */
export const readDetailMap = (
  json: unknown,
  { status, fieldKeys }: Incoming,
  byField = status === 400 || status === 422
): Pick<Reading, "details" | "fields"> => {
  const fields = asObject(json) ?? {}
  const map = filterKeys(fields, (key) => !fieldKeys.includes(key))
  const keys = Object.keys(map)
  // Forms often have a field called "description", so among others that key proves nothing.
  const isOneDetail = keys.some((key) => isMember(map, key) && (key !== "description" || keys.length === 1))
  const named = byField && !isOneDetail ? keys.filter((key) => typeof map[key] === "string") : []
  const rest = named.length > 0 ? filterKeys(map, (key) => typeof map[key] !== "string") : map
  const field = typeof rest.field === "string" ? normalizeField(rest.field) : undefined
  const details = toDetails([
    ...named.map((key) => ({ field: normalizeField(key), reason: map[key] })),
    { ...rest, field, meta: filterKeys(rest, (key) => !isMember(rest, key)) }
  ])
  return { details, fields }
}
