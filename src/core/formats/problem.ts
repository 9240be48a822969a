import { statusPhrase } from "../catalog.js"
import { type JsonDetail, toDetails } from "../detail.js"
import type { ErrorType } from "../errorType.js"
import { percentEncode } from "../fieldPath.js"
import { type Format, makeFormat, type Reader } from "../format.js"
import { asArray, asObject, asText, filterKeys, type Json, type JsonObject, unlessEmpty } from "../json.js"
import { readViolations } from "../reading/violations.js"
import { joinSentence, sourceOf, splitSentence } from "./entry.js"
import { array, constant, detailProperties, fieldProperties, fieldsMember, object, string } from "./jsonSchema.js"

/** Options of `Format.problem`. */
export interface ProblemOptions {
  /** Makes `type` this URL followed by the error's code, where `HttpErrors.reference` serves its page. */
  readonly baseUrl?: string | URL | undefined
}

// A field with one of these names would overwrite a member, so it goes under "data".
const members = ["type", "title", "status", "detail", "instance", "code", "errors", "requestId", "data"]

const isMember = (key: string) => members.includes(key)

const isExtension = (key: string) => !isMember(key)

const writeEntry = (detail: JsonDetail): JsonObject => {
  const [sentence, rest] = splitSentence(detail)
  const source = sourceOf(detail, percentEncode)
  return {
    detail: sentence,
    ...source,
    pointer: source?.pointer === undefined ? undefined : `#${source.pointer}`,
    ...rest
  }
}

const sources = ["pointer", "parameter", "header"]

const ownMembers = ["detail", ...sources, "domain", "code", "description", "field", "reason", "meta"]

const readEntry = (json: Json): ReadonlyArray<JsonDetail> => {
  const entry = asObject(json)
  const isOurs =
    entry &&
    sources.some((key) => key in entry) === "field" in entry &&
    Object.keys(entry).every((key) => ownMembers.includes(key))
  return isOurs ? toDetails([joinSentence(entry.detail, entry)]) : readViolations([json])
}

export const problemReader: Reader = {
  name: "problem",
  read: ({ json }) => {
    const body = asObject(json)
    if (!body || asObject(body.error)) return
    const hasDetail = asText(body.detail) && "status" in body
    if (!(asText(body.title) ?? hasDetail ?? /[:/]/.test(asText(body.type) ?? ""))) return
    const errors = body.errors ?? body["invalid-params"] ?? body.invalid_params ?? body.violations
    return {
      code: asText(body.code),
      message: asText(body.detail) ?? asText(body.message) ?? asText(body.title),
      details: Array.isArray(errors) ? asArray(errors).flatMap(readEntry) : readViolations(errors),
      fields: { ...filterKeys(body, isExtension), ...asObject(body.data) },
      requestId: asText(body.requestId) ?? asText(body.traceId)
    }
  }
}

/** Problem details (RFC 9457), with `code`, the fields and `errors` as extension members. */
export const problem = (options: ProblemOptions = {}): Format => {
  const baseUrl = options.baseUrl?.toString().replace(/\/$/, "")
  const typeOf = ({ code }: ErrorType) => (baseUrl === undefined ? "about:blank" : `${baseUrl}/${percentEncode(code)}`)
  return makeFormat({
    ...problemReader,
    mediaType: "application/problem+json",
    baseUrl,
    write: ({ type, status, message, fields, details, requestId }) => ({
      type: typeOf(type),
      // The RFC asks for the status phrase where the type says no more than the status.
      title: baseUrl === undefined ? statusPhrase(status) : type.title,
      status,
      detail: message,
      code: type.code,
      requestId,
      ...(fields && { ...filterKeys(fields, isExtension), data: unlessEmpty(filterKeys(fields, isMember)) }),
      errors: unlessEmpty(details.map(writeEntry))
    }),
    schema: (input) => {
      const { type, component } = input
      const [fields, optionalFields] = fieldProperties(input, isExtension)
      const [data, optionalData] = fieldsMember("data", fieldProperties(input, isMember))
      const entry = component(
        "ProblemEntry",
        object({}, { detail: string, pointer: string, parameter: string, header: string, ...detailProperties })
      )
      return object(
        {
          type: constant(typeOf(type)),
          title: string,
          status: constant(type.status),
          detail: string,
          code: constant(type.code),
          ...fields,
          ...data
        },
        { ...optionalFields, ...optionalData, errors: array(entry), requestId: string }
      )
    }
  })
}
