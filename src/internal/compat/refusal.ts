import type { Detail } from "../wire/detail.js"
import { JsonSyntaxError } from "./requestJson.js"

/** Why the router or HttpApiBuilder has refused a request, in the same words for both Effect versions. */
export interface Refusal {
  readonly _tag: "BadFields" | "BadJson" | "WrongBodyType" | "TooLarge" | "NoRoute" | "WrongMethod" | "NoUpgrade"
  readonly details: ReadonlyArray<Detail>
  /** Set where a handler has refused input that it decoded itself. */
  readonly isByHandler?: boolean
}

const ofBody = (_tag: Refusal["_tag"], code: string, reason: string): Refusal => ({
  _tag,
  details: [{ domain: "request.body", code, reason }]
})

const ofHeader = (_tag: Refusal["_tag"], field: string, reason: string): Refusal => ({
  _tag,
  details: [{ domain: "request.headers", code: "invalid_value", field, reason }]
})

const badJson = (reason = "The body is not valid JSON"): Refusal => ofBody("BadJson", "invalid_format", reason)

/** The refusal of a body that HttpServerRequest could not read. It takes the `cause` of that failure. */
export const failedRead = (cause: unknown): Refusal =>
  cause instanceof SyntaxError
    ? badJson(cause instanceof JsonSyntaxError ? cause.message : undefined)
    : unreadableBody()

export const unreadableBody = (reason = "The body cannot be read as its Content-Type says"): Refusal =>
  ofBody("BadFields", "invalid_format", reason)

export const tooLarge = (what = "The body"): Refusal =>
  ofBody("TooLarge", "out_of_range", `${what} is larger than the server takes`)

/** The refusal for the `reason` of a MultipartError, unless that is the server's own fault. */
export const badUpload = (reason: string): Refusal | undefined => {
  if (reason === "BodyTooLarge") return tooLarge()
  if (reason === "FileTooLarge") return tooLarge("A file")
  if (reason === "FieldTooLarge") return tooLarge("A field")
  if (reason === "TooManyParts")
    return ofBody("TooLarge", "out_of_range", "The body has more parts than the server takes")
  return reason === "InternalError" ? undefined : unreadableBody()
}

export const wrongContentType = (accepted: ReadonlyArray<string>): Refusal =>
  ofHeader("WrongBodyType", "content-type", `Must be ${accepted.join(" or ")}`)

export const wrongContentEncoding: Refusal = /* @__PURE__ */ ofHeader(
  "WrongBodyType",
  "content-encoding",
  "The server reads no compressed body. Send it uncompressed, without Content-Encoding"
)

/** Whether these details are those of a body that was refused for its Content-Encoding. */
export const refusesContentEncoding = (details: ReadonlyArray<Detail>): boolean =>
  details.some(({ reason }) => reason === wrongContentEncoding.details[0]?.reason)

export const noUpgrade = (protocol: string): Refusal =>
  ofHeader("NoUpgrade", "upgrade", `Must be ${protocol}, with Connection: Upgrade`)

export const noRoute: Refusal = {
  _tag: "NoRoute",
  details: [{ code: "route_not_found", reason: "No route has this path" }]
}

export const wrongMethod: Refusal = { _tag: "WrongMethod", details: [] }
