import type * as HttpApi from "@effect/platform/HttpApi"
import type * as HttpApiClient from "@effect/platform/HttpApiClient"
import type { HttpApiDecodeError } from "@effect/platform/HttpApiError"
import type { HttpApiGroup } from "@effect/platform/HttpApiGroup"
import type { HttpApiMiddleware } from "@effect/platform/HttpApiMiddleware"
import type * as HttpClient from "@effect/platform/HttpClient"
import type * as Effect from "effect/Effect"
import type { Simplify } from "effect/Types"
import type * as Errors from "../error/ready.js"
import type { ClientOptions } from "./options.js"

/** The type of `HttpErrors.client`. */
export type MakeClient = <Id extends string, Groups extends HttpApiGroup.Any, E, R>(
  api: HttpApi.HttpApi<Id, Groups, E, R>,
  options?: ClientOptions
) => Effect.Effect<
  Simplify<HttpApiClient.Client<Groups, Exclude<E, HttpApiDecodeError> | Errors.Any, never>>,
  never,
  HttpApiMiddleware.Without<R | HttpApiGroup.ClientContext<Groups>> | HttpClient.HttpClient
>
