import {
  headersOf,
  type HttpClient,
  type HttpClientResponse,
  isRawCall,
  makeClient,
  rejectedResponse,
  replayed,
  serviceKey,
  transformResponse
} from "#adapter/client.js"
import { leavesOf } from "#adapter/cause.js"
import { isHttpClientError } from "#adapter/platformErrors.js"
import { attempt } from "#core/attempt.js"
import { type Limits, resolveLimits } from "#core/limits.js"
import { collector } from "#core/reading/chunks.js"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { isTagged } from "effect/Predicate"
import * as Stream from "effect/Stream"
import type { AnyClass } from "../../errors/model.js"
import { markForeignUpstream } from "../../errors/history.js"
import { type Decoded, type DecodeOptions, readError } from "../../errors/wire.js"
import { bindingOf } from "../api/binding.js"
import type { Endpoint } from "../api/endpoint.js"
import type { ClientOptions } from "./options.js"
import { isRecognised, readEndpointError } from "./reading.js"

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

/** One call of a client's method. The platform's two hooks, around the request and around its decoding, share it. */
interface Call {
  readonly endpoint: Endpoint
  failure?: { readonly status: number; readonly error: unknown } | undefined
}

const CurrentCall = /* @__PURE__ */ serviceKey<Call>("effect-errdetail/Call")

const currentCall = /* @__PURE__ */ Effect.map(Effect.serviceOption(CurrentCall), Option.getOrUndefined)

const isDecodingFailure = (u: unknown): boolean =>
  isHttpClientError(u) || isTagged(u, "ParseError") || isTagged(u, "SchemaError")

type Decode = Effect.Effect<unknown, unknown>

type Method = (request: unknown) => Decode

export const client = (api: object, options: ClientOptions = {}): Effect.Effect<object, never, HttpClient> => {
  const { withoutOurs, endpoints, formats, options: apiOptions } = bindingOf(api, "client")
  const limits = { ...apiOptions.limits, ...options.limits }

  const noteError = (response: HttpClientResponse, call: Call) => {
    call.failure = undefined
    if (call.endpoint.isSuccess(response.status)) return Effect.succeed(response)
    return Effect.map(bodyOf(response, limits), (body) => {
      const raw = { status: response.status, headers: headersOf(response), body }
      call.failure = { status: response.status, error: readEndpointError(call.endpoint, raw, formats, limits) }
      return attempt(() => replayed(response, body)) ?? response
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
      const { status, error } = call.failure
      if (!call.endpoint.foreignStatuses.includes(status) || isRecognised(error, formats)) return Effect.fail(error)
      return Effect.matchCauseEffect(decode, {
        onSuccess: Effect.succeed,
        onFailure: (cause) => {
          const failures = leavesOf(cause).map((leaf) => leaf.value)
          if (failures.some(isDecodingFailure)) return Effect.fail(error)
          failures.forEach(markForeignUpstream)
          return Effect.failCause(cause)
        }
      })
    })

  const { transformClient = (httpClient) => httpClient, transformResponse: transformDecode = (decode) => decode } =
    options
  return Effect.map(
    makeClient(withoutOurs, {
      baseUrl: options.baseUrl,
      transformClient: (httpClient) => watched(transformClient(httpClient)),
      transformResponse: (decode) => transformDecode(decodeOrFail(decode))
    }),
    (stock) => {
      for (const endpoint of endpoints) {
        const [first, second] = endpoint.clientPath
        const [holder, name]: [object, string] =
          second === undefined ? [stock, first] : [Reflect.get(stock, first), second]
        const method: Method = Reflect.get(holder, name)
        const typed: Method = (request) =>
          isRawCall(request)
            ? method(request)
            : Effect.suspend(() => Effect.provideService(method(request), CurrentCall, { endpoint }))
        Reflect.set(holder, name, typed)
      }
      return stock
    }
  )
}
