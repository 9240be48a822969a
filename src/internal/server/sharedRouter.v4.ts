// Several layers can share a router, and the handlers of an API need not be built from the binding that a layer has:
// a plugin builds them from an API of its own. This finds the layer that answers for an endpoint.
import type { Binding } from "../api/binding.js"
import type { Endpoint } from "../api/endpoint.js"
import type { Plan } from "../api/plan.js"
import type { LayerConfig } from "./config/layerConfig.js"
import type { Router } from "./router.js"

/**
 * A key that is the same for an endpoint and for the route that HttpApiBuilder makes of it. HttpApiBuilder escapes a
 * path that has a colon inside a segment, such as `/rows/:id:cancel`, so the key of such a path has no punctuation.
 */
export const routeKeyOf = ({ method, path }: Pick<Endpoint, "method" | "path">): string =>
  `${method} ${/[^/]:/.test(path) ? path.replace(/[^\w/]/g, "") : path}`

export interface BuiltLayer {
  readonly serviceKey: Binding["serviceKey"]
  readonly config: LayerConfig
  readonly endpoints: ReadonlyMap<string, Endpoint>
  /** The keys of the routes whose handlers it answers for. */
  readonly handled: Set<string>
}

const layersByRouter = new WeakMap<Router, Array<BuiltLayer>>()

/** Gives all layers of the router, also those that join it later. */
export const joinRouter = (router: Router, layer: BuiltLayer): ReadonlyArray<BuiltLayer> => {
  const layers = layersByRouter.get(router) ?? []
  layers.push(layer)
  layersByRouter.set(router, layers)
  return layers
}

const missingLayer = ({ id }: Endpoint): Error =>
  new Error(
    `HttpErrors.layer: the handler of "${id}" was built from a bound API that no layer was made from. Provide HttpErrors.layer with that API.`
  )

const adoptsMore = ({ id }: Endpoint): Error =>
  new Error(
    `HttpErrors.layer: the handler of "${id}" was built from an API that adopts its errors, and the layer's API does not. Give HttpErrors.api the same adopt for both.`
  )

/**
 * The layer that was made from the handler's own bound API, or else the first whose API has the same endpoint. It runs
 * while the routes are built, so what it throws stops the start.
 */
export const layerFor = (plan: Plan, layers: ReadonlyArray<BuiltLayer>): { layer: BuiltLayer; plan: Plan } => {
  const own = layers.find(({ serviceKey }) => serviceKey === plan.serviceKey)
  if (own !== undefined) return { layer: own, plan }
  for (const layer of layers) {
    const endpoint = layer.endpoints.get(routeKeyOf(plan.endpoint))
    if (endpoint?.id !== plan.endpoint.id) continue
    if (plan.endpoint.adopted.length > endpoint.adopted.length) throw adoptsMore(endpoint)
    return { layer, plan: { ...plan, endpoint } }
  }
  throw missingLayer(plan.endpoint)
}
