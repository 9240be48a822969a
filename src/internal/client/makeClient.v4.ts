import type * as Effect from "effect/Effect"
import type * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiClient from "effect/http-api/HttpApiClient"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import type * as HttpApiGroup from "effect/http-api/HttpApiGroup"
import type * as HttpApiSchema from "effect/http-api/HttpApiSchema"
import type * as HttpClient from "effect/http/HttpClient"
import type * as Schema from "effect/Schema"
import type * as Errors from "../error/ready.js"
import type { ClientOptions } from "./options.js"

type InSuccess<S> =
  S extends HttpApiSchema.StreamSse<infer Events, infer Error, infer Value>
    ? HttpApiSchema.StreamSse<Events, Error | Schema.Codec<Errors.Any, unknown>, Value>
    : S extends HttpApiSchema.WithHeaders<infer Body, infer Headers>
      ? HttpApiSchema.WithHeaders<Extract<InSuccess<Body>, Schema.Top>, Headers>
      : S

type InEndpoint<Endpoint> =
  Endpoint extends HttpApiEndpoint.HttpApiEndpoint<
    infer Id,
    infer Method,
    infer Path,
    infer Params,
    infer Query,
    infer Payload,
    infer Headers,
    infer Success,
    infer Error,
    infer Middleware,
    infer Services
  >
    ? HttpApiEndpoint.HttpApiEndpoint<
        Id,
        Method,
        Path,
        Params,
        Query,
        Payload,
        Headers,
        Extract<InSuccess<Success>, Schema.Top>,
        Error,
        Middleware,
        Services
      >
    : never

/** The same groups, where an event stream may also fail with any class of `Errors`. */
export type WithStreamErrors<Groups> =
  Groups extends HttpApiGroup.HttpApiGroup<infer Id, infer Endpoints, infer TopLevel>
    ? HttpApiGroup.HttpApiGroup<Id, InEndpoint<Endpoints>, TopLevel>
    : never

/** The type of `HttpErrors.client`. */
export type MakeClient = <Id extends string, Groups extends HttpApiGroup.Constraint>(
  api: HttpApi.HttpApi<Id, Groups>,
  options?: ClientOptions
) => Effect.Effect<
  HttpApiClient.Client<WithStreamErrors<Groups>, Errors.Any>,
  never,
  HttpClient.HttpClient | HttpApiGroup.MiddlewareClient<Groups>
>
