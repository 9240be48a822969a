import type { ApiError } from "../error/model.js"
import type { Formats } from "../wire/format.js"
import type { Limits } from "../wire/limits.js"
import type { InvalidRequestClass } from "./invalidRequest.js"

/** Options of `HttpErrors.api`: what the server, the client and the documents must agree on. */
export interface ApiOptions<Invalid = ApiError> {
  /** Default: `Format.errdetail()`. Of a list the first is the default, and `Accept` picks among them. */
  readonly format?: Formats | undefined
  /**
   * Sends the declared errors that are not ours in the format too, with no change to them, and gives an error response
   * that has no body one. Clients still get the original classes. Off by default, since it changes those responses.
   * Under `Format.tagged()` declared errors are sent as before, and only gain codes, hooks and pages in the reference.
   */
  readonly adopt?: boolean | undefined
  /** The class for a bad request, such as `Errors.UnprocessableEntity`. Default: `Errors.InvalidArgument`. */
  readonly invalidRequest?: InvalidRequestClass<Invalid> | undefined
  readonly limits?: Limits | undefined
}
