import * as Context from "effect/Context"
import type { Endpoint } from "../../features/api/endpoint.js"
import type { Part } from "./requestParts.js"

/** What a bound endpoint carries for its middlewares. */
export interface Plan {
  readonly endpoint: Endpoint
  readonly parts: ReadonlyArray<Part>
  /** The status of a failure, if it is one of the endpoint's errors that are not ours. */
  readonly foreignStatusOf: (failure: unknown) => number | undefined
}

export const Plan = /* @__PURE__ */ Context.Service<Plan>("effect-errdetail/Plan")
