import { type JsonDetail, toDetails } from "../detail.js"
import { formatPath, normalizeField } from "../fieldPath.js"
import { asArray, asObject, asText, isObject, type Json, type JsonObject } from "../json.js"

/** The first of these members that holds text. */
export const firstText = (object: JsonObject, ...keys: ReadonlyArray<string>): string | undefined =>
  keys.map((key) => asText(object[key])).find((text) => text !== undefined)

/** Our domain for the name that another stack gives to a part of the request. */
export const domainOfPart = (part: unknown): string | undefined => {
  const match = /^(?:(body|payload)|(query)(?:string)?|(path|params)|(header)s?|cookie)$/.exec(asText(part) ?? "")
  return match ? `request.${match[1] ? "body" : match[2] ? "query" : match[3] ? "path" : "headers"}` : undefined
}

const fromEntry = (entry: JsonObject): JsonObject => {
  const source = asObject(entry.source) ?? {}
  // FastAPI's "loc" starts with the part of the request.
  const domain = domainOfPart(asArray(entry.loc)[0])
  const path = asArray(entry.loc ?? entry.path).filter((key) => typeof key === "string" || typeof key === "number")
  const field =
    firstText(source, "pointer", "parameter", "header") ??
    firstText(
      entry,
      "field",
      "pointer",
      "parameter",
      "param",
      "propertyPath",
      "instancePath",
      "path",
      "property",
      "target",
      "location",
      "name"
    )
  return {
    domain: domain ?? firstText(entry, "domain", "resource"),
    code: firstText(entry, "code", "type", "keyword"),
    description: firstText(entry, "title", "description"),
    field: path.length > 0 ? formatPath(path.slice(domain ? 1 : 0)) : normalizeField(field ?? ""),
    reason: firstText(entry, "detail", "message", "msg", "defaultMessage", "reason"),
    meta: entry.meta
  }
}

const fromItem = (item: Json | undefined): JsonObject => (isObject(item) ? fromEntry(item) : { reason: item })

/** Reads another stack's list of problems: entries, sentences, one sentence, or a map from field to any of those. */
export const readViolations = (json: Json | undefined): ReadonlyArray<JsonDetail> =>
  toDetails(
    isObject(json)
      ? Object.entries(json).flatMap(([field, items]) =>
          [items]
            .flat()
            .map(fromItem)
            .filter((detail) => asText(detail.reason) ?? detail.code)
            .map((detail) => ({ ...detail, field: normalizeField(field) }))
        )
      : [json].flat().map(fromItem)
  )
