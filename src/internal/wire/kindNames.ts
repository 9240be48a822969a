import type { Kind } from "./catalog.js"

/** The names that HTTP gives to a status whose kind is called something else. */
export const kindsByHttpName = {
  Unauthorized: "Unauthenticated",
  Forbidden: "PermissionDenied",
  Gone: "Removed",
  ContentTooLarge: "PayloadTooLarge",
  UnprocessableContent: "UnprocessableEntity",
  TooManyRequests: "ResourceExhausted",
  InternalServerError: "Internal",
  ServiceUnavailable: "Unavailable",
  GatewayTimeout: "DeadlineExceeded"
} as const satisfies Record<string, Kind>

export type HttpName = keyof typeof kindsByHttpName

/** What the compiler says of such a name. */
export type KindAdvice<Name extends HttpName> = `The kind for ${Name} is ${(typeof kindsByHttpName)[Name]}`
