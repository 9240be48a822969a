import * as Cookies from "@effect/platform/Cookies"
import type * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiClient from "@effect/platform/HttpApiClient"
import type { HttpClient } from "@effect/platform/HttpClient"
import { type HttpClientError, ResponseError } from "@effect/platform/HttpClientError"
import * as Response from "@effect/platform/HttpClientResponse"
import type * as Effect from "effect/Effect"
import { parseError, Type } from "effect/ParseResult"
import { neverKeyword } from "effect/SchemaAST"
import type { HeadersInput } from "../wire/reading/headers.js"

// These are exported by name, because a bundler keeps all of a module whose namespace is exported.
export { type HttpClient, transformResponse } from "@effect/platform/HttpClient"

export type HttpClientResponse = Response.HttpClientResponse

/** The options that the stock client has on both versions. */
export interface StockClientOptions {
  readonly baseUrl?: URL | string | undefined
  readonly transformClient?: ((client: HttpClient) => HttpClient) | undefined
  readonly transformResponse?:
    | ((effect: Effect.Effect<unknown, unknown>) => Effect.Effect<unknown, unknown>)
    | undefined
}

export const makeClient = (api: unknown, options: StockClientOptions): Effect.Effect<object, never, HttpClient> =>
  HttpApiClient.make(api as HttpApi.HttpApi<string>, options)

/** The headers with every Set-Cookie. `HttpClientResponse.headers` keeps only one of them. */
export const headersOf = (response: HttpClientResponse): HeadersInput => ({
  ...response.headers,
  "set-cookie": Cookies.toSetCookieHeaders(response.cookies)
})

/** A response whose body can be read again. */
export const replayed = (
  { request, status, headers }: HttpClientResponse,
  body: Uint8Array<ArrayBuffer>
): HttpClientResponse => Response.fromWeb(request, new globalThis.Response(body, { status, headers }))

export const rejectedResponse = (error: HttpClientError): HttpClientResponse | undefined =>
  error._tag === "ResponseError" && error.reason === "StatusCode" ? error.response : undefined

/** What `HttpClientResponse.filterStatusOk` fails with. */
export const statusError = (response: HttpClientResponse, cause: Error): Error =>
  new ResponseError({ reason: "StatusCode", request: response.request, response, cause })

export const undecodable = (message: string): Error => parseError(new Type(neverKeyword, undefined, message))

/** Effect 3's client always decodes. */
export const isRawCall = (_request: unknown): boolean => false
