/** Defines errors, and composes them. */
export * as ApiError from "./ApiError.js"
/** The detail, and details from validation failures. */
export * as Detail from "./Detail.js"
/** One ready class for each kind in the catalog. */
export * as Errors from "./Errors.js"
/** The wire formats. */
export * as Format from "./Format.js"
/** Binds an HttpApi to a format: answers, client and reference. */
export * as HttpErrors from "./HttpErrors.js"
/** Errors to responses and back, without a server or a client. */
export * as Wire from "./Wire.js"
