import type * as Cause from "effect/Cause"
import type { ApiOptions } from "../../api/options.js"
import type { DurationInput } from "../../compat/data.js"
import type { HttpServerRequest } from "../../compat/request.js"
import type { MapForeign } from "../../error/fold.js"
import type { ApiError } from "../../error/model.js"
import type { ChooseLogLevel } from "../../report/report.js"
import type { Limits } from "../../wire/limits.js"
import type { ChooseLanguage, Languages } from "./languages.js"

/** What `onError` learns of a failure beside its answer. */
export interface Failure {
  /** Everything that went wrong. It is private. */
  readonly cause: Cause.Cause<unknown>
  readonly request: HttpServerRequest
  readonly requestId: string | undefined
  /** The route's pattern, such as `/users/:id`, if one matched. */
  readonly route: string | undefined
}

/** Options of `HttpErrors.layer`. If `map` or `transform` throws, a plain 500 is sent and both faults are logged. */
export interface LayerOptions {
  /**
   * The id of a request that has no usable `X-Request-Id`: what a function gives, or with `"trace"` the trace id of the
   * request's span. By default, or if that is anything but 1 to 128 visible ASCII characters, it is a random UUID.
   * `false` turns request ids off.
   *
   * @example
   * requestId: (request) => request.headers["x-correlation-id"]
   */
  readonly requestId?:
    | boolean
    | "trace"
    | ((request: HttpServerRequest) => string | undefined)
    | (() => string)
    | undefined
  /** Turns a failure or a defect that is not ours into one of our errors. `undefined` leaves it a 500. */
  readonly map?: MapForeign | undefined
  /** Changes the error just before it is written. */
  readonly transform?: ((error: ApiError, request: HttpServerRequest) => ApiError) | undefined
  /**
   * Called once for each failure, for reporters. It cannot change the answer, and its own failure is logged. If it
   * gives an Effect or a Promise, the response waits one second at most, and the hook then goes on in the background.
   */
  readonly onError?: ((error: ApiError, failure: Failure) => unknown) | undefined
  /**
   * The level of a failure's log line. `undefined` keeps the default, which is `"error"` for a 5xx and `"debug"` for a
   * 4xx. If the function throws or gives anything else, that is logged and the default holds.
   *
   * @example
   * logLevel: (error) => (error.kind === "Maintenance" ? "info" : undefined)
   */
  readonly logLevel?: ChooseLogLevel | undefined
  /**
   * More headers for an error response. They replace none that it has. If the function throws, or gives a header that
   * cannot be sent, that is logged and none is added.
   *
   * @example
   * headers: () => ({ "cache-control": "no-store" })
   */
  readonly headers?:
    | ((error: ApiError, request: HttpServerRequest) => Readonly<Record<string, string | undefined>> | undefined)
    | undefined
  /** Adds each rejected value to its validation detail, as `meta.received`. Off by default: it may be a password. */
  readonly echoValues?: boolean | undefined
  /** Adds the broken rule to each validation detail's `meta`, under its JSON Schema keyword: `{ minLength: 8 }`. */
  readonly constraints?: boolean | undefined
  /** Translations of messages and reasons, by language tag. `Accept-Language` picks among them. */
  readonly languages?: Languages | undefined
  /**
   * Picks among `languages` in place of `Accept-Language`, and is read like a value of that header. If it gives
   * `undefined` or throws, the header decides.
   *
   * @example
   * language: (request) => request.cookies["lang"]
   */
  readonly language?: ChooseLanguage | undefined
  /**
   * The WWW-Authenticate header of a 401, or `false` for none. Default: from the endpoint's security scheme, or else
   * `Bearer`. For an `InvalidToken` or an `ExpiredToken`, a Bearer challenge gains `error="invalid_token"`.
   */
  readonly challenge?: string | false | undefined
  /**
   * On Effect 3, how long running requests may go on after the layer has closed. Then they are interrupted and get a
   * 503. Default 20 seconds. On Effect 4 the server has `gracefulShutdownTimeout` for this.
   */
  readonly shutdownGrace?: DurationInput | undefined
  /** Replaces those of the API, one by one. */
  readonly limits?: Limits | undefined
}

/** Options of `HttpErrors.middleware`. */
export interface MiddlewareOptions extends Omit<ApiOptions, "invalidRequest">, LayerOptions {}
