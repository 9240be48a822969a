/**
 * Binds an HttpApi to a format, and derives its server's answers, its client and its reference from that.
 *
 * @module
 */
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { hasProperty } from "effect/Predicate"
import { type Bind, rewrite } from "./internal/api/api.js"
import { bind } from "./internal/api/binding.js"
import type { Implied } from "./internal/api/endpoint.js"
import type { ApiOptions as OptionsOfApi } from "./internal/api/options.js"
import * as Client from "./internal/client/client.js"
import type { MakeClient } from "./internal/client/makeClient.js"
import type { ClientOptions } from "./internal/client/options.js"
import { withFiber } from "./internal/compat/fiber.js"
import { type HttpClient, type HttpClientResponse, transformResponse } from "./internal/compat/httpClient.js"
import type { AnyClass } from "./internal/error/model.js"
import type { InvalidArgument } from "./internal/error/ready.js"
import type { Decoded, DecodeOptions } from "./internal/error/wire.js"
import { type MakeReference, reference as makeReference } from "./internal/reference/layer.js"
import type { ReferenceOptions } from "./internal/reference/site.js"
import type { Failure, LayerOptions, MiddlewareOptions } from "./internal/server/config/options.js"
import { currentExchange } from "./internal/server/failure/exchange.js"
import {
  layer as makeLayer,
  type MakeLayer,
  type Middleware,
  middleware as makeMiddleware
} from "./internal/server/layer.js"
import type { Limits } from "./internal/wire/limits.js"

export type { ErrorLayer } from "./internal/api/api.js"
export type { ClientOptions, Failure, Implied, LayerOptions, Limits, MiddlewareOptions, ReferenceOptions }
export type { ChooseLogLevel, LogLevel } from "./internal/report/report.js"
export type { ChooseLanguage, DetailToTranslate, Language, Languages } from "./internal/server/config/languages.js"
// So that a user's declaration files can name them.
export type { Bind, MakeClient, MakeLayer, MakeReference, Middleware }

/** Options of {@link api}. `Invalid` is the error that `invalidRequest` makes. */
export type ApiOptions<Invalid = InvalidArgument> = OptionsOfApi<Invalid>

/**
 * Binds an API to a format. The result is an ordinary HttpApi whose OpenAPI document and derived client match the
 * wire. Build the handlers from it, and serve it with {@link layer}: without that the program does not compile.
 *
 * Throws if two errors of one endpoint would look the same in the default format.
 *
 * @example
 * const Api = HttpErrors.api(HttpApi.make("shop").add(Users), { format: Format.problem() })
 */
export const api: Bind = (source, options = {}) => bind(source as never, options as OptionsOfApi, rewrite) as never

/**
 * Answers every failure of a bound API, and logs, counts and traces it. It also gives each request an id.
 *
 * @example v3
 * const ApiLive = HttpApiBuilder.api(Api).pipe(Layer.provide(UsersLive), Layer.provide(HttpErrors.layer(Api)))
 * @example v4
 * const ApiLive = HttpApiBuilder.layer(Api).pipe(Layer.provide(UsersLive), Layer.provide(HttpErrors.layer(Api)))
 */
export const layer: MakeLayer = makeLayer

/**
 * What {@link layer} does, for a plain HttpApp or router. Apply it to the app: as the middleware argument of `serve`
 * it would come after the response is sent.
 *
 * @example v3
 * router.pipe(HttpErrors.middleware({ format: Format.problem() }), HttpServer.serve())
 * @example v4
 * HttpRouter.middleware(HttpErrors.middleware({ format: Format.problem() }), { global: true })
 */
export const middleware: (options?: MiddlewareOptions) => Middleware = makeMiddleware

/** The id of the request that is being handled. There is none outside a request, or when ids are turned off. */
export const requestId: Effect.Effect<string | undefined> = /* @__PURE__ */ withFiber((fiber) =>
  Effect.succeed(currentExchange.idOf(fiber))
)

/**
 * The API's client. Every response that is not a declared success fails with one of our errors, marked `remote`:
 * the endpoint's own class where it is one, and otherwise a class of `Errors`.
 *
 * @example
 * const client = yield* HttpErrors.client(Api, { baseUrl: "https://shop.example" })
 */
export const client: MakeClient = (bound, options) => Client.client(bound, options) as never

/**
 * Reads a response of a plain HttpClient as an error, as `Wire.decode` does.
 *
 * @example
 * if (response.status >= 400) yield* Effect.flatMap(HttpErrors.fromResponse(response), Effect.fail)
 */
export const fromResponse = <const Classes extends ReadonlyArray<AnyClass> = []>(
  response: HttpClientResponse,
  options?: DecodeOptions<Classes>
): Effect.Effect<Decoded<Classes>> => Client.fromResponse(response, options)

/**
 * Makes a plain HttpClient fail with one of our errors on any status from 400 up.
 *
 * @example
 * const github = (yield* HttpClient.HttpClient).pipe(HttpErrors.failOnError())
 */
export const failOnError: {
  <E, R, const Classes extends ReadonlyArray<AnyClass> = []>(
    client: HttpClient.With<E, R>,
    options?: DecodeOptions<Classes>
  ): HttpClient.With<E | Decoded<Classes>, R>
  <const Classes extends ReadonlyArray<AnyClass> = []>(
    options?: DecodeOptions<Classes>
  ): <E, R>(client: HttpClient.With<E, R>) => HttpClient.With<E | Decoded<Classes>, R>
} = /* @__PURE__ */ dual(
  (args) => hasProperty(args[0], "execute"),
  <E, R>(httpClient: HttpClient.With<E, R>, options?: DecodeOptions) =>
    transformResponse(httpClient, (send) =>
      Effect.flatMap(send, (response) =>
        response.status < 400
          ? Effect.succeed(response)
          : Effect.flatMap(Client.fromResponse(response, options), Effect.fail)
      )
    )
)

/**
 * Serves the API's error reference: an index at `/errors` and a page for each code at `/errors/CODE`. With `.md` or
 * `.json` appended, each gives the same content as Markdown or JSON.
 *
 * @example v3
 * HttpApiBuilder.serve().pipe(Layer.provide(HttpErrors.reference(Api)), Layer.provide(ApiLive))
 * @example v4
 * HttpRouter.serve(Layer.merge(ApiLive, HttpErrors.reference(Api)))
 */
export const reference: MakeReference = makeReference
