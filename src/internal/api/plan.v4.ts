import * as Context from "effect/Context"
import type { AnySchema } from "../error/errorSchemas.js"
import type { Endpoint } from "./endpoint.js"
import type { EventStream } from "./eventStreams.js"

/** What a bound endpoint carries for its middlewares. */
export interface Plan {
  readonly endpoint: Endpoint
  /** The `serviceKey` of its Binding, by which its layer is found. */
  readonly serviceKey: string
  /** The annotations of the API, the group and the endpoint, as the user wrote them. */
  readonly annotations: Context.Context<never>
  readonly events: EventStream | undefined
  /** The endpoint's errors that HttpApiBuilder writes, and the status of each. */
  readonly foreignStatuses: ReadonlyMap<AnySchema, number>
}

export const Plan = /* @__PURE__ */ Context.Service<Plan>("effect-errdetail/Plan")
