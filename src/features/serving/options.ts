import type { HttpClient } from "#adapter/client.js"
import type { HttpServerRequest } from "#adapter/server.js"
import type { Formats } from "#core/format.js"
import type { Limits } from "#core/limits.js"
import type * as Cause from "effect/Cause"
import type * as Effect from "effect/Effect"
import type { MapForeign } from "../../errors/fold.js"
import type { ApiError } from "../../errors/model.js"

/** Options of `HttpErrors.api`: what the server, the client and the documents must agree on. */
export interface ApiOptions {
  /** Default: `Format.errdetail()`. Of a list the first is the default, and `Accept` picks among them. */
  readonly format?: Formats | undefined
  readonly limits?: Limits | undefined
}

/** What `onError` learns of a failure beside its answer. */
export interface Failure {
  /** Everything that went wrong. It is private. */
  readonly cause: Cause.Cause<unknown>
  readonly request: HttpServerRequest
  readonly requestId: string | undefined
  /** The route's pattern, such as `/users/:id`, if one matched. */
  readonly route: string | undefined
}

/** Options of `HttpErrors.layer`. A hook that throws gives a plain 500 and a log line. */
export interface LayerOptions {
  /** `false` turns request ids off, and a function makes them. Default: random UUIDs. */
  readonly requestId?: boolean | (() => string) | undefined
  /** Turns a failure or a defect that is not ours into one of our errors. `undefined` leaves it a 500. */
  readonly map?: MapForeign | undefined
  /** Changes the error just before it is written, for example to localise it. */
  readonly transform?: ((error: ApiError, request: HttpServerRequest) => ApiError) | undefined
  /** Called once for each failure, for reporters. If it gives an Effect or a Promise, the response waits for it. */
  readonly onError?: ((error: ApiError, failure: Failure) => unknown) | undefined
  /** Adds each rejected value to its validation detail, as `meta.received`. Off by default: it may be a password. */
  readonly echoValues?: boolean | undefined
  /** The WWW-Authenticate header of a 401. Default: from the endpoint's security scheme, or else `Bearer`. */
  readonly challenge?: string | undefined
  /** Replaces those of the API, one by one. */
  readonly limits?: Limits | undefined
}

/** Options of `HttpErrors.middleware`. */
export interface MiddlewareOptions extends ApiOptions, LayerOptions {}

/** Options of `HttpErrors.client`: those of the stock client, and limits. */
export interface ClientOptions {
  readonly baseUrl?: URL | string | undefined
  readonly transformClient?: ((client: HttpClient.HttpClient) => HttpClient.HttpClient) | undefined
  readonly transformResponse?:
    | ((effect: Effect.Effect<unknown, unknown>) => Effect.Effect<unknown, unknown>)
    | undefined
  /** Replaces those of the API, one by one. */
  readonly limits?: Limits | undefined
}
