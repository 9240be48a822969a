import type * as Effect from "effect/Effect"
import type * as HttpApi from "effect/http-api/HttpApi"
import * as HttpApiClient from "effect/http-api/HttpApiClient"
import * as Cookies from "effect/http/Cookies"
import type { HttpClient } from "effect/http/HttpClient"
import { HttpClientError, StatusCodeError } from "effect/http/HttpClientError"
import * as Response from "effect/http/HttpClientResponse"
import { hasProperty } from "effect/Predicate"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"
import type { HeadersInput } from "../wire/reading/headers.js"

// These are exported by name, because a bundler keeps all of a module whose namespace is exported.
export { type HttpClient, transformResponse } from "effect/http/HttpClient"

export type HttpClientResponse = Response.HttpClientResponse

/** The options that the stock client has on both versions. */
export interface StockClientOptions {
  readonly baseUrl?: URL | string | undefined
  readonly transformClient?: ((client: HttpClient) => HttpClient) | undefined
  readonly transformResponse?:
    | ((effect: Effect.Effect<unknown, unknown>) => Effect.Effect<unknown, unknown>)
    | undefined
}

type StockOptions = Parameters<typeof HttpApiClient.make>[1]

export const makeClient = (api: unknown, options: StockClientOptions): Effect.Effect<object, never, HttpClient> =>
  HttpApiClient.make(api as HttpApi.HttpApi<string>, options as StockOptions)

/** The headers with every Set-Cookie. `HttpClientResponse.headers` keeps only one of them. */
export const headersOf = (response: HttpClientResponse): HeadersInput => ({
  ...response.headers,
  "set-cookie": Cookies.toSetCookieHeaders(response.cookies)
})

/**
 * A response whose body can be read again. The body is a Blob, because Effect 4.0's `Hash.hash` throws on a response
 * that was made from bytes and has been read.
 */
export const replayed = (
  { request, status, headers }: HttpClientResponse,
  body: Uint8Array<ArrayBuffer>
): HttpClientResponse => Response.fromWeb(request, new globalThis.Response(new Blob([body]), { status, headers }))

export const rejectedResponse = ({ reason }: HttpClientError): HttpClientResponse | undefined =>
  reason._tag === "StatusCodeError" ? reason.response : undefined

/** What `HttpClientResponse.filterStatusOk` fails with. */
export const statusError = (response: HttpClientResponse, cause: Error): Error =>
  new HttpClientError({ reason: new StatusCodeError({ request: response.request, response, cause }) })

export const undecodable = (message: string): Error =>
  Result.merge(Schema.decodeUnknownResult(Schema.Never.annotate({ message }))(undefined))

/** A call that asks for the response as it is, whatever its status. */
export const isRawCall = (request: unknown): boolean =>
  hasProperty(request, "responseMode") && request.responseMode === "response-only"
