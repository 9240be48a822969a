import { hasStatusOfKind, type InputKind, isInputKind } from "../openapi/descriptions.js"
import type { Kind } from "../wire/catalog.js"
import { ownBodyOf } from "../wire/ownBody.js"
import type { Spec } from "../wire/spec.js"

const fixInput = "Correct the fields that the details name, and send the request again."
const report = "Try again later. If it persists, report it with the request id."
const backOff = "Try again later. If the response has a Retry-After header, wait at least that many seconds."

/** What a client should do about each kind. Only the reference shows it, so a client does not bundle it. */
const remedies: Readonly<Record<Exclude<Kind, InputKind>, string>> = {
  BadRequest: "Change the request before you send it again.",
  Required: "Add the missing value.",
  InvalidJson: "Send well-formed JSON in UTF-8.",
  OutOfRange: "Send a value within the allowed range.",
  Duplicate: "Remove the repeat.",
  FailedPrecondition: "Bring about that state first; the same request will fail until then.",
  Unauthenticated: "Send credentials, as WWW-Authenticate describes.",
  InvalidToken: "Sign in again to get a new token.",
  ExpiredToken: "Refresh the token, and send the request again.",
  PaymentRequired: "Settle the payment, and send the request again.",
  PermissionDenied: "Ask for access, or use an account that has it.",
  NotFound: "Check the address and the identifiers in it.",
  MethodNotAllowed: "Use one of the methods in the Allow header.",
  NotAcceptable: "Accept a media type that the endpoint offers.",
  RequestTimeout: "Send the request again.",
  Conflict: "Fetch the resource, and decide again.",
  Aborted: "Run the whole operation again.",
  AlreadyExists: "Use the existing resource, or choose another identifier.",
  Removed: "Drop your references to it.",
  LengthRequired: "Send a Content-Length header.",
  PreconditionFailed: "Fetch the resource, and send its present version.",
  PayloadTooLarge: "Send less, or send it in parts.",
  UnsupportedMediaType: "Send a Content-Type that the endpoint lists.",
  Locked: "Wait until the lock is lifted.",
  ResourceExhausted: backOff,
  Cancelled: "Check whether the operation took effect before you repeat it.",
  Internal: report,
  Unknown: report,
  DataCorrupted: "Report it with the request id.",
  NotImplemented: "Do not send it again.",
  BadGateway: backOff,
  Unavailable: backOff,
  Maintenance: backOff,
  DeadlineExceeded: "Try again if the operation is safe to repeat: it may have taken effect."
}

/** For a class of the service's own, where the kind's remedy is about the address, a header or the whole body. */
const ofOwnClasses: Readonly<Partial<Record<Kind, string>>> = {
  NotFound: "Check the identifiers in the request.",
  MethodNotAllowed: "Use an operation that the resource allows.",
  NotAcceptable: "Ask for a form that the resource has.",
  PreconditionFailed: "Fetch the resource, and check the condition against its present state.",
  UnsupportedMediaType: "Send a type that the service supports."
}

export const remedyOf = (spec: Spec): string => {
  const { remedy, kind, status, ready } = spec
  if (remedy !== undefined) return remedy
  if (!hasStatusOfKind(spec)) return status < 500 ? "Remove the cause before you send the request again." : report
  // An adopted error is not made with details.
  if (isInputKind(kind)) return ownBodyOf(spec) ? "Correct the input, and send the request again." : fixInput
  return (ready ? undefined : ofOwnClasses[kind]) ?? remedies[kind]
}
