import { catalog, codeOf, type Kind, kinds, lineage } from "../catalog.js"
import { readDetails } from "../detail.js"
import { findKind } from "../errorType.js"
import { normalizeField } from "../fieldPath.js"
import { type Format, type Incoming, makeFormat, type Naming, type Reader, type Reading } from "../format.js"
import { asArray, asObject, asText, errorIn, getKey, type JsonObject, objectsIn, unlessEmpty } from "../json.js"
import { asStrings, readDetailMap, writeDetailMap } from "./detailMap.js"
import { array, constant, object, string, stringMap } from "./jsonSchema.js"

/** Options of `Format.google`. */
export interface GoogleOptions {
  /** The `domain` of the ErrorInfo, by convention the service's host name. Default: `api`. */
  readonly domain?: string | undefined
}

/** The names of google.rpc.Code. */
const rpcCodes: ReadonlyArray<string | undefined> = [
  "INVALID_ARGUMENT",
  "FAILED_PRECONDITION",
  "OUT_OF_RANGE",
  "UNAUTHENTICATED",
  "PERMISSION_DENIED",
  "NOT_FOUND",
  "ABORTED",
  "ALREADY_EXISTS",
  "RESOURCE_EXHAUSTED",
  "CANCELLED",
  "INTERNAL",
  "UNKNOWN",
  "DATA_LOSS",
  "UNIMPLEMENTED",
  "UNAVAILABLE",
  "DEADLINE_EXCEEDED"
]

const renamedKinds: Readonly<Record<string, Kind>> = { DATA_LOSS: "DataCorrupted", UNIMPLEMENTED: "NotImplemented" }

/** The kind that a google.rpc.Code stands for. All but two have its name. */
const kindOfRpcCode = (rpcCode = ""): Kind | undefined =>
  getKey(renamedKinds, rpcCode) ??
  (rpcCodes.includes(rpcCode) ? kinds.find((kind) => codeOf(kind) === rpcCode) : undefined)

/** For kinds with no code of their own, nor a parent that has one. The rest are FAILED_PRECONDITION. */
const nearest: Readonly<Partial<Record<Kind, Kind>>> = {
  BadRequest: "InvalidArgument",
  MethodNotAllowed: "NotImplemented",
  NotAcceptable: "InvalidArgument",
  RequestTimeout: "DeadlineExceeded",
  Conflict: "Aborted",
  Removed: "NotFound",
  LengthRequired: "InvalidArgument",
  PayloadTooLarge: "InvalidArgument",
  UnsupportedMediaType: "InvalidArgument",
  UnprocessableEntity: "InvalidArgument",
  BadGateway: "Unavailable"
}

const rpcCodeOf = (kind: Kind): string =>
  lineage(nearest[kind] ?? kind).flatMap((each) => rpcCodes.filter((code) => kindOfRpcCode(code) === each))[0] ??
  "FAILED_PRECONDITION"

const typeUrl = (name: string) => `type.googleapis.com/google.rpc.${name}`

const ofType = (messages: ReadonlyArray<JsonObject>, name: string) =>
  messages.filter((message) => asText(message["@type"])?.endsWith(`.${name}`))

/** Reads a google.rpc.Status whose details are `messages`, each with its type's name under "@type". */
const readStatus = (
  response: Incoming,
  status: JsonObject,
  rpcCode: string | undefined,
  messages: ReadonlyArray<JsonObject>
): Reading => {
  const all = (name: string) => ofType(messages, name)
  const [info] = all("ErrorInfo")
  const { details = [], fields } = readDetailMap(info?.metadata, response, false)
  const violations = ["BadRequest", "PreconditionFailure", "QuotaFailure"]
    .flatMap(all)
    .flatMap((message) => objectsIn(message.fieldViolations ?? message.field_violations ?? message.violations))
    .map(({ field, description, reason, type, subject }) => ({
      field: normalizeField(asText(field) ?? ""),
      code: reason ?? type,
      reason: description,
      domain: subject
    }))
  const delay = parseFloat(asText(all("RetryInfo")[0]?.retryDelay) ?? "")
  return {
    code: asText(info?.reason) ?? rpcCode,
    message: asText(status.message),
    details: [...readDetails(violations), ...details],
    fields,
    fieldsAreText: true,
    retryAfterMillis: delay >= 0 ? Math.round(delay * 1000) : undefined,
    requestId: asText(all("RequestInfo")[0]?.requestId)
  }
}

// Streaming methods send their error as the only item of an array.
const statusIn = (json: unknown) => errorIn(asArray(json)[0] ?? json)

export const googleReader: Reader = {
  name: "google",
  read: (response) => {
    const error = statusIn(response.json) ?? {}
    const rpcCode = asText(error.status)
    const messages = objectsIn(error.details)
    if (!rpcCodes.includes(rpcCode) && !messages.some((message) => "@type" in message)) return
    return readStatus(response, error, rpcCode, messages)
  }
}

const fromConnectCode = (code = ""): string => (code === "canceled" ? "CANCELLED" : code.toUpperCase())

/** Connect sends the same Status with a lower-case code, and each detail's readable form under "debug". */
export const connectReader: Reader = {
  name: "connect",
  read: (response) => {
    const body = asObject(response.json)
    const code = asText(body?.code) ?? ""
    if (!body || code !== code.toLowerCase() || !rpcCodes.includes(fromConnectCode(code)) || "errors" in body) return
    const messages = objectsIn(body.details).map(({ type, debug }) => ({ ...asObject(debug), "@type": type }))
    return { ...readStatus(response, body, code, messages), code }
  }
}

const kindOfRpc = (status: number, rpcCode = ""): Kind | undefined => {
  const kind = kindOfRpcCode(rpcCode)
  return kind && catalog[kind].status === status ? kind : undefined
}

export const googleNaming: Naming = {
  kind: ({ json, status }) => {
    const error = statusIn(json)
    const [info] = ofType(objectsIn(error?.details), "ErrorInfo")
    return findKind(status, asText(info?.reason)) ?? kindOfRpc(status, asText(error?.status))
  }
}

export const connectNaming: Naming = {
  kind: ({ json, status }) => kindOfRpc(status, fromConnectCode(asText(asObject(json)?.code)))
}

/** Google's error model (AIP-193). Our code is the `reason` of its ErrorInfo. */
export const google = ({ domain = "api" }: GoogleOptions = {}): Format => {
  const rpcCodeByKind = new Map(kinds.map((kind) => [kind, rpcCodeOf(kind)]))
  return makeFormat({
    ...googleReader,
    ...googleNaming,
    mediaType: "application/json",
    write: ({ type, status, message, details, fields, retryAfterMillis, requestId }) => {
      const metadata = asStrings(
        writeDetailMap({ type, details: details.filter((detail) => detail.field === undefined), fields })
      )
      const fieldViolations = details
        .filter((detail) => detail.field !== undefined)
        .map(({ field, reason, description, code }) => ({ field, description: reason ?? description, reason: code }))
      const messages = [
        { "@type": typeUrl("ErrorInfo"), reason: type.code, domain, metadata },
        unlessEmpty(fieldViolations) && { "@type": typeUrl("BadRequest"), fieldViolations },
        retryAfterMillis === undefined
          ? undefined
          : { "@type": typeUrl("RetryInfo"), retryDelay: `${Math.ceil(retryAfterMillis) / 1000}s` },
        requestId === undefined ? undefined : { "@type": typeUrl("RequestInfo"), requestId }
      ].filter((each) => each !== undefined)
      return { error: { code: status, message, status: rpcCodeByKind.get(type.kind), details: messages } }
    },
    schema: ({ type, required, component }) => {
      const typed = (name: string, members: JsonObject, optional?: JsonObject) =>
        object({ "@type": constant(typeUrl(name)), ...members }, optional)
      const shared = (name: string, members: JsonObject) => component(`Google${name}`, typed(name, members))
      const properties = Object.fromEntries(type.fieldKeys.map((key) => [key, string]))
      const metadata = { ...stringMap, properties, ...(required.length > 0 && { required }) }
      const messages = [
        typed("ErrorInfo", { reason: constant(type.code), domain: string }, { metadata }),
        shared("BadRequest", {
          fieldViolations: array(object({ field: string }, { description: string, reason: string }))
        }),
        shared("RetryInfo", { retryDelay: string }),
        shared("RequestInfo", { requestId: string })
      ]
      return object({
        error: object({
          code: constant(type.status),
          message: string,
          status: constant(rpcCodeOf(type.kind)),
          details: { ...array({ anyOf: messages }), minItems: 1 }
        })
      })
    }
  })
}
