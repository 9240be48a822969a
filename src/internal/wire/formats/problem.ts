import { statusPhrase } from "../catalog.js"
import { isDetailMember, type JsonDetail, readDetails } from "../detail.js"
import type { ErrorType } from "../errorType.js"
import { percentDecode, percentEncode } from "../fieldPath.js"
import { type Format, makeFormat, type Reader } from "../format.js"
import { readProblems, searchCode } from "../general/search.js"
import { asObject, asText, filterKeys, type Json, type JsonObject, unlessEmpty } from "../json.js"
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

const isExtension = (key: string) => !members.includes(key)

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

const readProblemEntry = (json: Json, status: number): ReadonlyArray<JsonDetail> => {
  const entry = asObject(json)
  const isOurs =
    entry &&
    sources.some((key) => key in entry) === "field" in entry &&
    Object.keys(entry).every((key) => key === "detail" || sources.includes(key) || isDetailMember(key))
  return isOurs ? readDetails([joinSentence(entry.detail, entry)]) : readProblems([json], status)
}

/** Whether a body has just the members that `problem` writes. All its other members are then the error's fields. */
export const isOurProblem = (json: Json | undefined): boolean => {
  const { type, title, detail, code, instance } = asObject(json) ?? {}
  return (
    [type, title, detail, code].every(asText) &&
    !instance &&
    (type === "about:blank" || percentDecode(String(type)).endsWith(`/${String(code)}`))
  )
}

export const problemReader: Reader = {
  name: "problem",
  read: ({ json, status, fieldKeys }) => {
    const body = asObject(json)
    if (!body) return
    // In another service's problem, any member but a typed field may hold its code, its details or its request id.
    const others = isOurProblem(body) ? {} : filterKeys(body, (key) => !fieldKeys.includes(key))
    if (asObject(others.error)) return
    const hasDetail = asText(body.detail) && "status" in body
    if (!(asText(body.title) ?? hasDetail ?? /[:/]/.test(asText(body.type) ?? ""))) return
    const errors = body.errors ?? others["invalid-params"] ?? others.invalid_params ?? others.violations
    return {
      code: asText(body.code) ?? searchCode(others, []),
      message: asText(body._tag && body.message) ?? asText(body.detail) ?? asText(body.message) ?? asText(body.title),
      details: Array.isArray(errors)
        ? errors.flatMap((entry: Json) => readProblemEntry(entry, status))
        : readProblems(errors, status),
      fields: { ...filterKeys(body, isExtension), ...asObject(body.data) },
      requestId: asText(body.requestId) ?? asText(others.traceId)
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
