import { catalog, type Kind, statusPhrase } from "../wire/catalog.js"
import type { Spec } from "../wire/spec.js"

/** When each kind happens. It is not in the catalog, so that code which only reads errors does not bundle it. */
const descriptions: Readonly<Record<Kind, string>> = {
  BadRequest: "The request cannot be handled as it was sent.",
  InvalidArgument: "The request's input breaks one or more rules.",
  Required: "A value that the request needs is missing.",
  InvalidFormat: "A value is not written in the form that is expected.",
  InvalidJson: "The body cannot be read as JSON.",
  OutOfRange: "A value is too small, too large, too short or too long.",
  Duplicate: "The request repeats a value that must be unique in it.",
  FailedPrecondition: "The system is not in the state that the request needs.",
  Unauthenticated: "The request has no usable credentials.",
  InvalidToken: "The token is not one that the service accepts.",
  ExpiredToken: "The token was valid, but its time is up.",
  PaymentRequired: "The request needs a payment or a higher plan.",
  PermissionDenied: "The caller is known, but may not do this.",
  NotFound: "The resource or the route does not exist.",
  MethodNotAllowed: "The route exists, but not for this method.",
  NotAcceptable: "The resource has no form that the Accept header takes.",
  RequestTimeout: "The request took too long to arrive.",
  Conflict: "The request clashes with the resource's present state.",
  Aborted: "The operation lost to another that ran at the same time.",
  AlreadyExists: "What the request would create is already there.",
  Removed: "The resource existed, and is gone for good.",
  LengthRequired: "The request does not say how long its body is.",
  PreconditionFailed: "A conditional header, such as If-Match, does not hold.",
  PayloadTooLarge: "The body or an upload is over the server's limit.",
  UnsupportedMediaType: "The endpoint does not take a body of this type.",
  UnprocessableEntity: "The request is well-formed, but makes no sense to act on.",
  Locked: "The resource is locked.",
  ResourceExhausted: "A rate limit or a quota is used up.",
  Cancelled: "The caller gave up before the answer was ready.",
  Internal: "The service failed through no fault of the request.",
  Unknown: "The service failed in a way that it did not expect.",
  DataCorrupted: "Stored data is lost or damaged.",
  NotImplemented: "The service does not support this operation.",
  BadGateway: "A service that this one depends on failed.",
  Unavailable: "The service cannot take requests at the moment.",
  Maintenance: "The service is down for planned work.",
  DeadlineExceeded: "The operation did not finish in time."
}

/** Some sentences above are about the server's own refusals. A service's own class of such a kind gets these. */
const ofOwnClasses: Readonly<Partial<Record<Kind, string>>> = {
  InvalidJson: "Something in the request cannot be read as JSON.",
  PaymentRequired: "The request needs a payment that has not been made.",
  NotFound: "Something that the request names does not exist.",
  MethodNotAllowed: "The resource does not allow this operation.",
  NotAcceptable: "The resource has no form that the request accepts.",
  PreconditionFailed: "A condition that the request sets does not hold.",
  PayloadTooLarge: "Something in the request is too large.",
  UnsupportedMediaType: "Something in the request is of a type that is not supported.",
  Unknown: descriptions.Internal
}

/** A status that no kind has, such as 451, gets the nearest kind, whose sentence would not fit. */
export const hasStatusOfKind = ({ kind, status }: Spec): boolean => catalog[kind].status === status

export const descriptionOf = (spec: Spec): string => {
  if (spec.description !== undefined) return spec.description
  if (!hasStatusOfKind(spec)) return `The service answers with the status ${spec.status} ${statusPhrase(spec.status)}.`
  return (spec.ready ? undefined : ofOwnClasses[spec.kind]) ?? descriptions[spec.kind]
}

const inputKinds = ["InvalidArgument", "InvalidFormat", "UnprocessableEntity"] as const

/** A kind whose remedy is to correct the fields that its details name. */
export type InputKind = (typeof inputKinds)[number]

export const isInputKind = (kind: Kind): kind is InputKind => inputKinds.some((each) => each === kind)
