// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Layer } from "effect/Layer"
import type { Satisfies } from "../compat/versions.js"
import type * as RpcGroup from "./group.js"
import type * as RpcLayer from "./layer.js"
import type { LayerOptions as RpcOptions } from "./options.js"

interface Twins {
  readonly group: {
    /** Copies a group so that each call may fail with one of our errors, and it needs the layer. */
    group: (group: never) => object
  }
  readonly layer: {
    /** Puts `serveCall` around each call of a bound group. */
    layer: (options: RpcOptions) => Layer<RpcGroup.ErrorLayer>
  }
}

export type ThisVersion = Satisfies<{ group: typeof RpcGroup; layer: typeof RpcLayer }, Twins>
