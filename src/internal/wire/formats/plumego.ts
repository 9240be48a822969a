import type { Kind } from "../catalog.js"
import { type ErrorType, findKind, readyType } from "../errorType.js"
import { type Format, makeFormat, type Naming, type Reader } from "../format.js"
import { asObject, asText, errorIn } from "../json.js"
import { type DetailMapOptions, readDetailMap, writeDetailMap } from "./detailMap.js"
import { constant, fieldProperties, object, string } from "./jsonSchema.js"

/** Where one is empty, the code is the kind's, the type is the code in lower case, and the category is the kind's. */
type Names = readonly [code?: string, type?: string, category?: string]

type Vocabulary = Readonly<Partial<Record<Kind, Names>>>

/** What Plumego's code sends. */
const sent: Vocabulary = {
  InvalidArgument: ["VALIDATION_ERROR", "validation_failure"],
  Required: ["REQUIRED_FIELD_MISSING"],
  InvalidJson: ["", "invalid_format"],
  OutOfRange: ["VALUE_OUT_OF_RANGE"],
  Duplicate: ["DUPLICATE_VALUE"],
  Unauthenticated: ["UNAUTHORIZED", "unauthorized_request"],
  PermissionDenied: ["FORBIDDEN", "forbidden_request"],
  NotFound: ["RESOURCE_NOT_FOUND"],
  RequestTimeout: ["TIMEOUT", "timeout_failure"],
  Conflict: ["RESOURCE_CONFLICT"],
  AlreadyExists: ["RESOURCE_ALREADY_EXISTS"],
  Removed: ["RESOURCE_GONE"],
  PayloadTooLarge: ["REQUEST_BODY_TOO_LARGE", "payload_too_large"],
  UnprocessableEntity: ["INVALID_REQUEST"],
  ResourceExhausted: ["RATE_LIMITED"],
  Internal: ["INTERNAL_ERROR"],
  Unknown: ["INTERNAL_ERROR"],
  Unavailable: ["SERVICE_UNAVAILABLE"],
  Maintenance: ["MAINTENANCE_MODE"],
  DeadlineExceeded: ["GATEWAY_TIMEOUT"]
}

/** Where Plumego's reference page says otherwise. */
const documented: Vocabulary = {
  InvalidArgument: ["VALIDATION", "validation_error"],
  Required: ["", "required_field_missing"],
  OutOfRange: [],
  Duplicate: ["", "duplicate_value"],
  Unauthenticated: ["UNAUTHORIZED"],
  PermissionDenied: ["FORBIDDEN"],
  NotFound: ["", "", "resource_error"],
  Conflict: ["", "", "resource_error"],
  AlreadyExists: ["", "", "resource_error"],
  Removed: ["GONE", "", "resource_error"],
  Internal: ["", "internal_error"],
  Unknown: ["INTERNAL", "internal_error"],
  Unavailable: ["", "service_unavailable"],
  DeadlineExceeded: ["TIMEOUT", "", "server_error"]
}

const namesOf = (type: ErrorType, reference: boolean) => {
  const [code, name, category] = (reference ? documented[type.kind] : undefined) ?? sent[type.kind] ?? []
  const kindCode = code || readyType(type.kind).code
  return {
    code: type.ready ? kindCode : type.code,
    category: category ?? type.category,
    type: name || kindCode.toLowerCase()
  }
}

export const plumegoNaming = (reference: boolean): Naming => {
  const code = (type: ErrorType) => namesOf(type, reference).code
  return {
    code,
    kind: ({ json, status }) =>
      findKind(status, asText(errorIn(json)?.code), code) ??
      findKind(status, asText(errorIn(json)?.type), (type) => namesOf(type, reference).type)
  }
}

export const plumegoReader = (reference: boolean, options: DetailMapOptions = {}): Reader => ({
  name: reference ? "plumegoReference" : "plumego",
  read: (response) => {
    const error = errorIn(response.json)
    if (!error || !asText(error.category) || "severity" in error !== reference) return
    return {
      code: asText(error.code),
      message: asText(error.message),
      requestId: asText(asObject(response.json)?.request_id),
      ...readDetailMap(error.details, response, options.byField || undefined)
    }
  }
})

const make = (reference: boolean, options: DetailMapOptions): Format => {
  const severity = reference ? "error" : undefined
  return makeFormat({
    ...plumegoReader(reference, options),
    ...plumegoNaming(reference),
    mediaType: "application/json",
    write: ({ type, message, details, fields, requestId }) => {
      const { code, category, type: name } = namesOf(type, reference)
      const map = writeDetailMap({ type, details, fields }, options.byField)
      return { error: { code, message, category, type: name, severity, details: map }, request_id: requestId }
    },
    schema: (input) => {
      const { code, category, type } = namesOf(input.type, reference)
      const details = { details: { ...object(...fieldProperties(input)), additionalProperties: true } }
      const members = {
        code: constant(code),
        message: string,
        category: constant(category),
        type: constant(type),
        severity: severity && constant(severity)
      }
      const error = input.required.length > 0 ? object({ ...members, ...details }) : object(members, details)
      return object({ error }, { request_id: string })
    }
  })
}

/** `{ error: { code, message, category, type, details? }, request_id? }`, as the Go toolkit Plumego sends it. */
export const plumego = (options: DetailMapOptions = {}): Format => make(false, options)

/** Plumego's envelope as its error reference describes it: shorter codes, and `severity`. */
export const plumegoReference = (options: DetailMapOptions = {}): Format => make(true, options)
