/** The readers for a response in none of our formats: any JSON, an HTML page, and plain text. */
import { isDetailList, type JsonDetail, readDetails } from "../detail.js"
import { normalizeField } from "../fieldPath.js"
import type { Reader } from "../format.js"
import { asArray, asObject, asText, errorIn, type JsonObject, objectsIn, parseJson } from "../json.js"
import { domainOfPart, readEntry } from "./entry.js"
import { readProblems, searchCode, searchDetails, searchMessage } from "./search.js"
import { codeName, fieldName, messageNames, textNamed } from "./vocabulary.js"

/** Fastify has the fields in its message only: "body/age must be >= 0, body must have required property 'name'". */
const fastifyDetails = (message: string): ReadonlyArray<JsonObject> =>
  message.split(/, (?=(?:body|querystring|params|headers)[/ ])/).map((sentence) => {
    const [, part, pointer = "", reason = ""] = /^(\w+)(\/\S*)? (.*)/.exec(sentence) ?? []
    const missing = /^must have required property '(.*)'/.exec(reason)?.[1]
    return { domain: domainOfPart(part), field: normalizeField(missing ? `${pointer}/${missing}` : pointer), reason }
  })

/** The fields of a body that has one message and no list of problems. */
const fieldsOfMessage = (error: JsonObject, message = ""): ReadonlyArray<JsonDetail> => {
  if (error.code === "FST_ERR_VALIDATION") return readDetails(fastifyDetails(message))
  // A ZodError's message is the JSON text of its issues.
  const issues = readProblems(objectsIn(parseJson(message)), 400)
  if (issues.length > 0) return issues
  // Boom lists the fields under "validation", and others name one.
  const validation = asObject(error.validation)
  const named = textNamed(error, fieldName)
  return readDetails(
    [...asArray(validation?.keys), named].flatMap((field) =>
      typeof field === "string" && field
        ? { domain: domainOfPart(validation?.source), code: error.code, field: normalizeField(field), reason: message }
        : []
    )
  )
}

/** Any JSON: what the common stacks call a message, a code and a list of problems. */
export const jsonReader: Reader = {
  name: "json",
  read: ({ json, status }) => {
    if (typeof json !== "object") return json === undefined ? undefined : { message: asText(json) }
    const first = asObject(asArray(json)[0])
    const body = first?.error && !readEntry(first, status).field ? first : asObject(json)
    const error = errorIn(body) ?? asObject(body?.detail) ?? body ?? {}
    // A body with details in our own shape is not searched, since its other members are the error's fields (craftgo).
    const listed = isDetailList(body?.details) ? readDetails(body?.details) : []
    const details = listed.some(({ field }) => field)
      ? listed.map((detail) => ({ ...detail, field: normalizeField(detail.field ?? "") }))
      : searchDetails(body ?? json, status)
    const message = textNamed(error, ...messageNames) ?? searchMessage(body ?? json, details)
    // Beside a message, "error" is a status phrase or a code such as invalid_grant.
    const errorIsCode =
      message !== error.error && (error.error_description || /^[a-z_]+$/.test(asText(error.error) ?? ""))
    return {
      code:
        textNamed(error, codeName, /^type$/, /^_tag$/) ??
        (errorIsCode ? asText(error.error) : undefined) ??
        searchCode(json, details),
      message,
      details: details.length > 0 ? details : fieldsOfMessage(error, message),
      fields: body && error,
      requestId: textNamed({ ...body, ...error }, /^requestid$/, /^traceid$/)
    }
  }
}

const maxMessageLength = 500

const oneLine = (text: string) =>
  asText(
    text
      .slice(0, 8 * maxMessageLength)
      .replace(/\s+/g, " ")
      .trim()
      .slice(0, maxMessageLength)
  )

const entities: Readonly<Record<string, string>> = {
  "&amp;": "&",
  "&lt;": "<",
  "&gt;": ">",
  "&quot;": '"',
  "&#39;": "'",
  "&nbsp;": " "
}

/** A proxy's page: its title or heading is the message, and no markup is kept. */
export const htmlReader: Reader = {
  name: "html",
  read: ({ text }) => {
    if (!/^\s*</.test(text)) return
    const heading = /<(?:title|h1|message)\b[^<>]*>([^<]+)/i.exec(text)?.[1] ?? ""
    return {
      message: oneLine(heading.replace(/&#?\w+;/g, (entity) => entities[entity] ?? entity))
    }
  }
}

/** The last resort. Broken JSON and binary data are no message. */
export const plainReader: Reader = {
  name: "unknown",
  read: ({ text }) => ({ message: /^\s*(\{|\[\s*(["{[]|$))|[^\P{Cc}\s]/u.test(text) ? undefined : oneLine(text) })
}
