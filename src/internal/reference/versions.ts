// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Layer } from "effect/Layer"
import type * as Api from "../api/api.js"
import type { Satisfies } from "../compat/versions.js"
import type * as Reference from "./layer.js"
import type { ReferenceOptions } from "./site.js"

interface Twins {
  readonly layer: {
    /** Adds the routes of `referenceRoutes` to the router. */
    reference: (api: Api.AnyApi, options?: ReferenceOptions) => Layer<never, never, unknown>
  }
}

export type ThisVersion = Satisfies<{ layer: typeof Reference }, Twins>
