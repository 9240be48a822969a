import type { JsonDetail } from "../detail.js"
import { formatPath, normalizeField } from "../fieldPath.js"
import { asArray, asObject, asText, type JsonObject } from "../json.js"
import { codeName, errorName, fieldName, messageNames, textNamed } from "./vocabulary.js"

/** Our domain for the name that another stack gives to a part of the request. */
export const domainOfPart = (part: unknown): string | undefined => {
  const [isPart, body, query, path] =
    /^(?:(body|payload)|(query|querystring)|(path|params)|headers?|cookie)$/.exec(asText(part) ?? "") ?? []
  return isPart && `request.${body ? "body" : query ? "query" : path ? "path" : "headers"}`
}

/** The code among the members that GraphQL and some writers of RFC 9457 keep under `extensions`. */
export const codeInExtensions = ({ extensions }: JsonObject): string | undefined => textNamed(extensions, codeName)

/** Reads an object as one problem of a response with this status. */
export const readEntry = (entry: JsonObject, status: number): JsonDetail => {
  // FastAPI's "loc" starts with the part of the request, as in ["body", "name"].
  const domain = domainOfPart(asArray(entry.loc)[0])
  // A "location" may start with one too, as in "body.name", or be just that.
  const [location = "", part, place] = /^(\w*)\.?(.*)/.exec(textNamed(entry, /^location$/) ?? "") ?? []
  const locationDomain = domainOfPart(part)
  const name = textNamed(entry, /^(name|key)$/)
  const isAboutFields = [400, 409, 422].includes(status)
  const namesField = isAboutFields && !errorName.test(name ?? "")
  // Beside "locations" or "extensions", GraphQL's "path" is a place in the response.
  const path = asArray(entry.loc ?? (entry.locations || entry.extensions ? [] : entry.path) ?? entry.field).filter(
    (key) => typeof key === "string" || typeof key === "number"
  )
  // With any other status, a "path" that starts with a slash is that of the request's URL.
  const isUrl = !isAboutFields && asText(entry.path)?.startsWith("/")
  const field =
    textNamed(entry.source, fieldName, /^header$/) ??
    textNamed(entry, /^field$/, fieldName, isUrl ? /^$/ : /^(instance|data)?path$/, /^target$/) ??
    asText(locationDomain ? place : location) ??
    (namesField ? name : undefined) ??
    asText(asArray(entry.fields)[0])
  return {
    domain: domain ?? locationDomain ?? textNamed(entry, /^(domain|resource)$/),
    code:
      textNamed(entry, codeName, /^(type|keyword|rule)$/) ?? codeInExtensions(entry) ?? (namesField ? undefined : name),
    description: textNamed(entry, /^title$/, /^description$/),
    field: path.length > 0 ? formatPath(path.slice(domain ? 1 : 0)) : normalizeField(field ?? ""),
    reason:
      textNamed(entry, /^detail$/, ...messageNames, /^(reason|text|error(summary|description))$/) ??
      (entry.description ? undefined : asText(entry.error)),
    meta: asObject(entry.meta)
  }
}
