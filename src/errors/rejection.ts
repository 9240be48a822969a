import type { Detail } from "#core/detail.js"
import * as Errors from "./ready.js"
import type { ApiError } from "./model.js"

const RejectionId = Symbol.for("effect-errdetail/Rejection")

/**
 * Says that a request is at fault. The platform turns whatever goes wrong while it reads a request into a defect, and
 * one of our errors as a defect is a 500, so the answer travels inside this.
 */
export interface Rejection {
  readonly [RejectionId]: true
  readonly error: ApiError
}

export const rejection = (error: ApiError): Rejection => ({ [RejectionId]: true, error })

export const isRejection = (u: unknown): u is Rejection => typeof u === "object" && u !== null && RejectionId in u

const inBody = (code: string, reason: string): ReadonlyArray<Detail> => [{ domain: "request.body", code, reason }]

export const invalidJson = (reason = "The body is not valid JSON"): ApiError =>
  new Errors.InvalidJson({ details: inBody("invalid_format", reason) })

export const unreadableBody = (reason = "The body cannot be read as its Content-Type says"): ApiError =>
  new Errors.InvalidArgument({ details: inBody("invalid_format", reason) })

export const bodyTooLarge = (): ApiError =>
  new Errors.PayloadTooLarge({ details: inBody("out_of_range", "The body is larger than the server takes") })

const multipartLimits: Readonly<Record<string, string>> = {
  FileTooLarge: "A file is larger than the server takes",
  FieldTooLarge: "A field is larger than the server takes",
  TooManyParts: "The body has more parts than the server takes"
}

/** The answer to the reason of a MultipartError, unless that is the server's own fault. */
export const badUpload = (reason: string): ApiError | undefined => {
  if (reason === "InternalError") return undefined
  if (reason === "BodyTooLarge") return bodyTooLarge()
  const limit = multipartLimits[reason]
  return limit ? new Errors.PayloadTooLarge({ details: inBody("out_of_range", limit) }) : unreadableBody()
}

export const unsupportedMediaType = (accepted: ReadonlyArray<string>): ApiError =>
  new Errors.UnsupportedMediaType({
    details: [
      {
        domain: "request.headers",
        code: "invalid_value",
        field: "content-type",
        reason: `Must be ${accepted.join(" or ")}`
      }
    ]
  })

export const routeNotFound = (): ApiError =>
  new Errors.NotFound({ details: [{ code: "route_not_found", reason: "No route has this path" }] })
