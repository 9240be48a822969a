/**
 * One ready class for each kind in the catalog. Generated from it by test/error/generated.v3.test.ts.
 */
import { readyClass } from "./errorClass.js"

/** 400: The request cannot be handled as it was sent. */
export class BadRequest extends readyClass<BadRequest, "BadRequest">("BadRequest") {}

/** 400: The request's input breaks one or more rules. */
export class InvalidArgument extends readyClass<InvalidArgument, "InvalidArgument">("InvalidArgument") {}

/** 400: A value that the request needs is missing. */
export class Required extends readyClass<Required, "Required">("Required") {}

/** 400: A value is not written in the form that is expected. */
export class InvalidFormat extends readyClass<InvalidFormat, "InvalidFormat">("InvalidFormat") {}

/** 400: The body cannot be read as JSON. */
export class InvalidJson extends readyClass<InvalidJson, "InvalidJson">("InvalidJson") {}

/** 400: A value is too small, too large, too short or too long. */
export class OutOfRange extends readyClass<OutOfRange, "OutOfRange">("OutOfRange") {}

/** 400: The request repeats a value that must be unique in it. */
export class Duplicate extends readyClass<Duplicate, "Duplicate">("Duplicate") {}

/** 400: The system is not in the state that the request needs. */
export class FailedPrecondition extends readyClass<FailedPrecondition, "FailedPrecondition">("FailedPrecondition") {}

/** 401: The request has no usable credentials. */
export class Unauthenticated extends readyClass<Unauthenticated, "Unauthenticated">("Unauthenticated") {}

/** 401: The token is not one that the service accepts. */
export class InvalidToken extends readyClass<InvalidToken, "InvalidToken">("InvalidToken") {}

/** 401: The token was valid, but its time is up. */
export class ExpiredToken extends readyClass<ExpiredToken, "ExpiredToken">("ExpiredToken") {}

/** 402: The request needs a payment or a higher plan. */
export class PaymentRequired extends readyClass<PaymentRequired, "PaymentRequired">("PaymentRequired") {}

/** 403: The caller is known, but may not do this. */
export class PermissionDenied extends readyClass<PermissionDenied, "PermissionDenied">("PermissionDenied") {}

/** 404: The resource or the route does not exist. */
export class NotFound extends readyClass<NotFound, "NotFound">("NotFound") {}

/** 405: The route exists, but not for this method. */
export class MethodNotAllowed extends readyClass<MethodNotAllowed, "MethodNotAllowed">("MethodNotAllowed") {}

/** 406: The resource has no form that the Accept header takes. */
export class NotAcceptable extends readyClass<NotAcceptable, "NotAcceptable">("NotAcceptable") {}

/** 408: The request took too long to arrive. */
export class RequestTimeout extends readyClass<RequestTimeout, "RequestTimeout">("RequestTimeout") {}

/** 409: The request clashes with the resource's present state. */
export class Conflict extends readyClass<Conflict, "Conflict">("Conflict") {}

/** 409: The operation lost to another that ran at the same time. */
export class Aborted extends readyClass<Aborted, "Aborted">("Aborted") {}

/** 409: What the request would create is already there. */
export class AlreadyExists extends readyClass<AlreadyExists, "AlreadyExists">("AlreadyExists") {}

/** 410: The resource existed, and is gone for good. */
export class Removed extends readyClass<Removed, "Removed">("Removed") {}

/** 411: The request does not say how long its body is. */
export class LengthRequired extends readyClass<LengthRequired, "LengthRequired">("LengthRequired") {}

/** 412: A conditional header, such as If-Match, does not hold. */
export class PreconditionFailed extends readyClass<PreconditionFailed, "PreconditionFailed">("PreconditionFailed") {}

/** 413: The body or an upload is over the server's limit. */
export class PayloadTooLarge extends readyClass<PayloadTooLarge, "PayloadTooLarge">("PayloadTooLarge") {}

/** 415: The endpoint does not take a body of this type. */
export class UnsupportedMediaType extends readyClass<UnsupportedMediaType, "UnsupportedMediaType">("UnsupportedMediaType") {}

/** 422: The request is well-formed, but makes no sense to act on. */
export class UnprocessableEntity extends readyClass<UnprocessableEntity, "UnprocessableEntity">("UnprocessableEntity") {}

/** 423: The resource is locked. */
export class Locked extends readyClass<Locked, "Locked">("Locked") {}

/** 429: A rate limit or a quota is used up. */
export class ResourceExhausted extends readyClass<ResourceExhausted, "ResourceExhausted">("ResourceExhausted") {}

/** 499: The caller gave up before the answer was ready. */
export class Cancelled extends readyClass<Cancelled, "Cancelled">("Cancelled") {}

/** 500: The service failed through no fault of the request. */
export class Internal extends readyClass<Internal, "Internal">("Internal") {}

/** 500: The service failed in a way that it did not expect. */
export class Unknown extends readyClass<Unknown, "Unknown">("Unknown") {}

/** 500: Stored data is lost or damaged. */
export class DataCorrupted extends readyClass<DataCorrupted, "DataCorrupted">("DataCorrupted") {}

/** 501: The service does not support this operation. */
export class NotImplemented extends readyClass<NotImplemented, "NotImplemented">("NotImplemented") {}

/** 502: A service that this one depends on failed. */
export class BadGateway extends readyClass<BadGateway, "BadGateway">("BadGateway") {}

/** 503: The service cannot take requests at the moment. */
export class Unavailable extends readyClass<Unavailable, "Unavailable">("Unavailable") {}

/** 503: The service is down for planned work. */
export class Maintenance extends readyClass<Maintenance, "Maintenance">("Maintenance") {}

/** 504: The operation did not finish in time. */
export class DeadlineExceeded extends readyClass<DeadlineExceeded, "DeadlineExceeded">("DeadlineExceeded") {}

/** An error of any ready class. */
export type Any =
  | BadRequest
  | InvalidArgument
  | Required
  | InvalidFormat
  | InvalidJson
  | OutOfRange
  | Duplicate
  | FailedPrecondition
  | Unauthenticated
  | InvalidToken
  | ExpiredToken
  | PaymentRequired
  | PermissionDenied
  | NotFound
  | MethodNotAllowed
  | NotAcceptable
  | RequestTimeout
  | Conflict
  | Aborted
  | AlreadyExists
  | Removed
  | LengthRequired
  | PreconditionFailed
  | PayloadTooLarge
  | UnsupportedMediaType
  | UnprocessableEntity
  | Locked
  | ResourceExhausted
  | Cancelled
  | Internal
  | Unknown
  | DataCorrupted
  | NotImplemented
  | BadGateway
  | Unavailable
  | Maintenance
  | DeadlineExceeded
