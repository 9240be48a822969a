// What the public modules need from one version's platform. Each member of `PlatformBinding` is a file in that
// version's folder. This file is compiled for every version, so the compiler lists what a new one still lacks.
//
// The exact public types differ, since each version has its own HttpApi. A file exports them beside its function.
import type * as Api from "#binding/api.js"
import type * as Client from "#binding/client.js"
import type * as Layers from "#binding/layer.js"
import type * as Reference from "#binding/reference.js"
import type * as RpcGroup from "#binding/rpcGroup.js"
import type * as RpcLayer from "#binding/rpcLayer.js"
import type { ReferenceOptions } from "#core/reference/site.js"
import type { Effect } from "effect/Effect"
import type { Layer } from "effect/Layer"
import type { Satisfies } from "../adapters/contract.js"
import type { Rewrite } from "../features/api/binding.js"
import type { ApiOptions } from "../features/api/options.js"
import type { ClientOptions } from "../features/client/options.js"
import type { LayerOptions as RpcOptions } from "../features/rpc/options.js"
import type { LayerOptions, MiddlewareOptions } from "../features/serving/options.js"
import type { App } from "../features/serving/serve.js"

export interface PlatformBinding {
  readonly api: {
    /** Copies an API so that its OpenAPI document and its stock client match the wire, and it needs the layer. */
    rewrite: Rewrite<Api.AnyApi>
  }
  readonly layer: {
    /** Puts `serve` outside all middleware, and `respondIfDeclared` where HttpApiBuilder encodes errors. */
    layer: (api: Api.AnyApi, options?: LayerOptions) => Layer<Api.ErrorLayer, never, unknown>
    /** Puts `serve` around a plain app. */
    middleware: (options?: MiddlewareOptions) => (app: App) => App<unknown, unknown>
  }
  readonly reference: {
    /** Adds the routes of `referenceRoutes` to the router. */
    reference: (api: Api.AnyApi, options?: ReferenceOptions) => Layer<never, never, unknown>
  }
  readonly rpcGroup: {
    /** Copies a group so that each call may fail with one of our errors, and it needs the layer. */
    group: (group: never) => object
  }
  readonly rpcLayer: {
    /** Puts `serveCall` around each call of a bound group. */
    layer: (options: RpcOptions) => Layer<RpcGroup.ErrorLayer>
  }
  /** The types of `HttpErrors.api` and `HttpErrors.client`, whose functions are written once. */
  readonly types: {
    Bind: (api: never, options?: ApiOptions) => object
    MakeClient: (api: never, options?: ClientOptions) => Effect<object, never, unknown>
  }
}

export type ThisVersion = Satisfies<
  {
    api: typeof Api
    layer: typeof Layers
    reference: typeof Reference
    rpcGroup: typeof RpcGroup
    rpcLayer: typeof RpcLayer
    types: { Bind: Api.Bind; MakeClient: Client.MakeClient }
  },
  PlatformBinding
>
