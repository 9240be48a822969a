import type { Formats } from "#core/format.js"
import type { Limits } from "#core/limits.js"

/** Options of `HttpErrors.api`: what the server, the client and the documents must agree on. */
export interface ApiOptions {
  /** Default: `Format.errdetail()`. Of a list the first is the default, and `Accept` picks among them. */
  readonly format?: Formats | undefined
  readonly limits?: Limits | undefined
}
