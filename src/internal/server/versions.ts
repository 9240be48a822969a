// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Layer } from "effect/Layer"
import type * as Api from "../api/api.js"
import type { Satisfies } from "../compat/versions.js"
import type { LayerOptions, MiddlewareOptions } from "./config/options.js"
import type { App } from "./failure/exchange.js"
import type * as Layers from "./layer.js"

interface Twins {
  readonly layer: {
    /** Puts `serve` outside all middleware, and `respondIfDeclared` where HttpApiBuilder encodes errors. */
    layer: (api: Api.AnyApi, options?: LayerOptions) => Layer<Api.ErrorLayer, never, unknown>
    /** Puts `serve` around a plain app. */
    middleware: (options?: MiddlewareOptions) => (app: App) => App<unknown, unknown>
  }
}

export type ThisVersion = Satisfies<{ layer: typeof Layers }, Twins>
