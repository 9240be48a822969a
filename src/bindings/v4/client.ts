import type * as Effect from "effect/Effect"
import type * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiClient from "effect/http-api/HttpApiClient"
import type * as HttpApiGroup from "effect/http-api/HttpApiGroup"
import type * as HttpClient from "effect/http/HttpClient"
import type * as Errors from "../../errors/ready.js"
import type { ClientOptions } from "../../features/client/options.js"

/** The type of `HttpErrors.client`. */
export type MakeClient = <Id extends string, Groups extends HttpApiGroup.Constraint>(
  api: HttpApi.HttpApi<Id, Groups>,
  options?: ClientOptions
) => Effect.Effect<
  HttpApiClient.Client<Groups, Errors.Any>,
  never,
  HttpClient.HttpClient | HttpApiGroup.MiddlewareClient<Groups>
>
