import { type JsonDetail, toDetails } from "../detail.js"
import { normalizeField } from "../fieldPath.js"
import type { Reader, Reading } from "../format.js"
import { asArray, asObject, asText, type JsonObject } from "../json.js"
import { domainOfPart, firstText, readViolations } from "./violations.js"

/** Fastify has the fields in its message only: "body/age must be >= 0, body must have required property 'name'". */
const fastifyDetails = (message: string): ReadonlyArray<JsonObject> =>
  message.split(/, (?=(?:body|querystring|params|headers)[/ ])/).map((sentence) => {
    const [, part, pointer = "", reason = ""] = /^(\w+)(\/\S*)? (.*)/.exec(sentence) ?? []
    const missing = /^must have required property '(.*)'/.exec(reason)?.[1]
    return { domain: domainOfPart(part), field: normalizeField(missing ? `${pointer}/${missing}` : pointer), reason }
  })

const detailsOf = (error: JsonObject, message: string | undefined): ReadonlyArray<JsonDetail> => {
  const lists = [
    error.errors,
    error.fieldErrors,
    ...[error.details, error.detail, error.issues, error.validation, error.message].map(asArray)
  ]
  const listed = lists.map(readViolations).find((details) => details.length > 0)
  if (listed) return listed
  if (error.code === "FST_ERR_VALIDATION") return toDetails(fastifyDetails(message ?? ""))
  // Boom lists the fields under "validation", and Stripe names one as "param".
  const validation = asObject(error.validation)
  return toDetails(
    [...asArray(validation?.keys), error.param].flatMap((field) =>
      typeof field === "string" && field !== ""
        ? { domain: domainOfPart(validation?.source), code: error.code, field: normalizeField(field), reason: message }
        : []
    )
  )
}

const readObject = (body: JsonObject): Reading => {
  const error = asObject(body.error) ?? asObject(body.detail) ?? body
  const message = firstText(
    error,
    "message",
    "Message",
    "detail",
    "error_description",
    "errorMessage",
    "msg",
    "title",
    "error",
    "errors"
  )
  const details = detailsOf(error, message)
  return {
    code:
      firstText(error, "code", "errorCode", "type", "_tag") ??
      ("error_description" in error ? asText(error.error) : undefined),
    message: message ?? (details.length === 1 && !details[0]?.field ? details[0]?.reason : undefined),
    details,
    fields: error,
    requestId: firstText(body, "requestId", "request_id", "traceId")
  }
}

/** Any JSON: what the common stacks call a message, a code and a list of problems. */
export const jsonReader: Reader = {
  name: "json",
  read: ({ json }) => {
    const first = asObject(asArray(json)[0])
    const body = first && "error" in first ? first : asObject(json)
    if (body) return readObject(body)
    if (Array.isArray(json)) return { details: readViolations(json) }
    return json === undefined ? undefined : { message: asText(json) }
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

const entities: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', "#39": "'", nbsp: " " }

/** A proxy's page: its title or heading is the message, and no markup is kept. */
export const htmlReader: Reader = {
  name: "html",
  read: ({ text }) => {
    if (!/^\s*</.test(text)) return
    const heading = /<(?:title|h1|message)\b[^<>]*>([^<]+)/i.exec(text)?.[1] ?? ""
    return {
      message: oneLine(heading.replace(/&(amp|lt|gt|quot|#39|nbsp);/g, (_, name: string) => entities[name] ?? ""))
    }
  }
}

/** The last resort. Broken JSON and binary data are no message. */
export const plainReader: Reader = {
  name: "unknown",
  read: ({ text }) => ({ message: /^\s*(\{|\[\s*(["{[]|$))|[^\P{Cc}\s]/u.test(text) ? undefined : oneLine(text) })
}
