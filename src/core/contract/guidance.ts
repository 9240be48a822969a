import type { Kind } from "../catalog.js"
import type { Spec } from "../spec.js"

const fixInput = "Correct the fields that the details name, and send the request again."
const report = "Try again later. If it persists, report it with the request id."
const backOff = "Try again later. If the response has a Retry-After header, wait at least that many seconds."

/** When each kind happens, and what a client should do. Apart from the catalog, so that readers do not bundle it. */
const guidance: Readonly<Record<Kind, readonly [description: string, remedy: string]>> = {
  BadRequest: ["The request cannot be handled as it was sent.", "Change the request before you send it again."],
  InvalidArgument: ["The request's input breaks one or more rules.", fixInput],
  Required: ["A value that the request needs is missing.", "Add the missing value."],
  InvalidFormat: ["A value is not written in the form that is expected.", fixInput],
  InvalidJson: ["The body cannot be read as JSON.", "Send well-formed JSON in UTF-8."],
  OutOfRange: ["A value is too small, too large, too short or too long.", "Send a value within the allowed range."],
  Duplicate: ["The request repeats a value that must be unique in it.", "Remove the repeat."],
  FailedPrecondition: [
    "The system is not in the state that the request needs.",
    "Bring about that state first; the same request will fail until then."
  ],
  Unauthenticated: ["The request has no usable credentials.", "Send credentials, as WWW-Authenticate describes."],
  InvalidToken: ["The token is not one that the service accepts.", "Sign in again to get a new token."],
  ExpiredToken: ["The token was valid, but its time is up.", "Refresh the token, and send the request again."],
  PaymentRequired: ["The request needs a payment or a higher plan.", "Settle the payment, and send the request again."],
  PermissionDenied: ["The caller is known, but may not do this.", "Ask for access, or use an account that has it."],
  NotFound: ["The resource or the route does not exist.", "Check the address and the identifiers in it."],
  MethodNotAllowed: ["The route exists, but not for this method.", "Use one of the methods in the Allow header."],
  NotAcceptable: [
    "The resource has no form that the Accept header takes.",
    "Accept a media type that the endpoint offers."
  ],
  RequestTimeout: ["The request took too long to arrive.", "Send the request again."],
  Conflict: ["The request clashes with the resource's present state.", "Fetch the resource, and decide again."],
  Aborted: ["The operation lost to another that ran at the same time.", "Run the whole operation again."],
  AlreadyExists: [
    "What the request would create is already there.",
    "Use the existing resource, or choose another identifier."
  ],
  Removed: ["The resource existed, and is gone for good.", "Drop your references to it."],
  LengthRequired: ["The request does not say how long its body is.", "Send a Content-Length header."],
  PreconditionFailed: [
    "A conditional header, such as If-Match, does not hold.",
    "Fetch the resource, and send its present version."
  ],
  PayloadTooLarge: ["The body or an upload is over the server's limit.", "Send less, or send it in parts."],
  UnsupportedMediaType: [
    "The endpoint does not take a body of this type.",
    "Send a Content-Type that the endpoint lists."
  ],
  UnprocessableEntity: ["The request is well-formed, but makes no sense to act on.", fixInput],
  Locked: ["The resource is locked.", "Wait until the lock is lifted."],
  ResourceExhausted: ["A rate limit or a quota is used up.", backOff],
  Cancelled: [
    "The caller gave up before the answer was ready.",
    "Check whether the operation took effect before you repeat it."
  ],
  Internal: ["The service failed through no fault of the request.", report],
  Unknown: ["The service failed in a way that it did not expect.", report],
  DataCorrupted: ["Stored data is lost or damaged.", "Report it with the request id."],
  NotImplemented: ["The service does not support this operation.", "Do not send it again."],
  BadGateway: ["A service that this one depends on failed.", backOff],
  Unavailable: ["The service cannot take requests at the moment.", backOff],
  Maintenance: ["The service is down for planned work.", backOff],
  DeadlineExceeded: [
    "The operation did not finish in time.",
    "Try again if the operation is safe to repeat: it may have taken effect."
  ]
}

export const descriptionOf = (spec: Spec): string => spec.description ?? guidance[spec.kind][0]

export const remedyOf = (spec: Spec): string => spec.remedy ?? guidance[spec.kind][1]

export const remedyNamesDetails = (spec: Spec): boolean => remedyOf(spec) === fixInput
