// `HttpErrors.client` is Effect's HttpApiClient for the API without our errors, with two of its hooks in use.
//
// HttpApiClient picks a decoder by status and fails on a body that it does not know, while we must read any error
// response. So `transformClient` reads the body of each one, up to a limit, and notes the error on the current call.
// `transformResponse` then fails with that error, unless the status is that of a declared error that is not ours and
// the stock decoder can read it. Successful responses are left to HttpApiClient.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { bindingOf } from "../api/binding.js"
import type { Endpoint } from "../api/endpoint.js"
import { type ErrorResponse, readEndpointError } from "../api/reading.js"
import { leavesOf } from "../compat/cause.js"
import { serviceKey } from "../compat/fiber.js"
import {
  headersOf,
  type HttpClient,
  type HttpClientResponse,
  isRawCall,
  makeClient,
  rejectedResponse,
  replayed,
  statusError,
  transformResponse
} from "../compat/httpClient.js"
import { isHttpClientError } from "../compat/platformErrors.js"
import type { AnyClass } from "../error/model.js"
import { asUpstream } from "../error/upstream.js"
import { type Decoded, type DecodeOptions, readError } from "../error/wire.js"
import { attempt } from "../wire/attempt.js"
import { type Limits, resolveLimits } from "../wire/limits.js"
import { collector } from "../wire/reading/body.js"
import type { ClientOptions } from "./options.js"
import { explainRefusedRequest, isParseFailure } from "./refusedRequest.js"

/** Reads up to the limit. A body that breaks off gives what had arrived. */
const bodyOf = (response: HttpClientResponse, limits: Limits | undefined): Effect.Effect<Uint8Array<ArrayBuffer>> =>
  Effect.suspend(() => {
    const body = collector(resolveLimits(limits).maxReadBytes)
    const read = Stream.runForEachWhile(response.stream, (chunk) => Effect.succeed(body.add(chunk)))
    return Effect.match(read, { onSuccess: body.bytes, onFailure: body.bytes })
  })

export const fromResponse = <Classes extends ReadonlyArray<AnyClass>>(
  response: HttpClientResponse,
  options?: DecodeOptions<Classes>
): Effect.Effect<Decoded<Classes>> =>
  Effect.map(bodyOf(response, options?.limits), (body) =>
    readError({ status: response.status, headers: headersOf(response), body }, options)
  )

/** One call of a client's method. `transformClient` and `transformResponse` share it. */
interface Call {
  readonly endpoint: Endpoint
  hasResponse: boolean
  failure?: (ErrorResponse & { readonly response: HttpClientResponse }) | undefined
}

const CurrentCall = /* @__PURE__ */ serviceKey<Call>("effect-errdetail/Call")

const currentCall = /* @__PURE__ */ Effect.map(Effect.serviceOption(CurrentCall), Option.getOrUndefined)

const isDecodingFailure = (u: unknown): boolean => isHttpClientError(u) || isParseFailure(u)

type Decode = Effect.Effect<unknown, unknown>

type Method = (request: unknown) => Decode

export const client = (api: object, options: ClientOptions = {}): Effect.Effect<object, never, HttpClient> => {
  const { withoutOurs, endpoints, formats, options: apiOptions } = bindingOf(api, "client")
  const limits = { ...apiOptions.limits, ...options.limits }

  const noteError = (response: HttpClientResponse, call: Call) => {
    call.hasResponse = true
    call.failure = undefined
    if (call.endpoint.isSuccess(response.status)) return Effect.succeed(response)
    return Effect.map(bodyOf(response, limits), (body) => {
      const raw = { status: response.status, headers: headersOf(response), body }
      const readable = attempt(() => replayed(response, body)) ?? response
      call.failure = { ...readEndpointError(call.endpoint, raw, { formats, limits, endpoints }), response: readable }
      return readable
    })
  }

  const watched = (httpClient: HttpClient): HttpClient =>
    transformResponse(httpClient, (send) =>
      Effect.flatMap(currentCall, (call) =>
        call === undefined
          ? send
          : Effect.matchEffect(send, {
              onSuccess: (response) => noteError(response, call),
              // A `transformClient` with `filterStatusOk` or `retryTransient` has made a failure of the response.
              onFailure: (error) => {
                const response = rejectedResponse(error)
                return response && !call.endpoint.isSuccess(response.status)
                  ? noteError(response, call)
                  : Effect.fail(error)
              }
            })
      )
    )

  const decodeOrFail = (decode: Decode): Decode =>
    Effect.flatMap(currentCall, (call) => {
      if (call?.failure === undefined) return decode
      const { response, error, original, isCertain, hasNamesake } = call.failure
      const ours = Effect.fail(
        Option.match(original, {
          onSome: asUpstream,
          onNone: () => (hasNamesake ? statusError(response, error) : error)
        })
      )
      if (isCertain || !call.endpoint.foreignStatuses.includes(response.status)) return ours
      return Effect.matchCauseEffect(decode, {
        onSuccess: Effect.succeed,
        onFailure: (cause) =>
          leavesOf(cause).some(({ value }) => isDecodingFailure(value))
            ? ours
            : Effect.failCause(Cause.map(cause, asUpstream))
      })
    })

  const { transformClient = (httpClient) => httpClient, transformResponse: transformDecode = (decode) => decode } =
    options
  const typed =
    (method: Method, endpoint: Endpoint): Method =>
    (request) =>
      Effect.suspend(() => {
        const call: Call = { endpoint, hasResponse: false }
        const sending = isRawCall(request) ? method(request) : Effect.provideService(method(request), CurrentCall, call)
        return Effect.tapError(sending, (error) =>
          call.hasResponse || !isParseFailure(error)
            ? Effect.void
            : Effect.sync(() => explainRefusedRequest(error, endpoint.inputs, request, resolveLimits(limits)))
        )
      })

  return Effect.gen(function* () {
    const stock = yield* makeClient(withoutOurs, {
      baseUrl: options.baseUrl,
      transformClient: (httpClient) => watched(transformClient(httpClient)),
      transformResponse: (decode) => transformDecode(decodeOrFail(decode))
    })
    for (const endpoint of endpoints) {
      const [first, second] = endpoint.clientPath
      const [holder, name]: [object, string] =
        second === undefined ? [stock, first] : [Reflect.get(stock, first), second]
      Reflect.set(holder, name, typed(Reflect.get(holder, name), endpoint))
    }
    return stock
  })
}
