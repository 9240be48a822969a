import { FindMyWay } from "#adapter/request.js"
import { attempt } from "#core/attempt.js"
import type { Endpoint } from "../api/endpoint.js"
import type { RequestPart } from "../requests/part.js"

export interface Route {
  readonly method: string
  readonly path: string
  readonly endpoint?: Endpoint | undefined
  /** On Effect 3, the parts of its requests, in the order in which the platform decodes them. */
  readonly parts?: ReadonlyArray<RequestPart> | undefined
}

/** Our own copy of a router's table. The platform's does not say which route failed, nor what else a path takes. */
export interface Routes {
  readonly add: (route: Route) => void
  readonly find: (method: string, url: string) => FindMyWay.FindResult<Route> | undefined
  readonly methodsOf: (url: string) => ReadonlyArray<string>
}

export const makeRoutes = (routes: ReadonlyArray<Route>, config?: Partial<FindMyWay.RouterConfig>): Routes => {
  const router = FindMyWay.make<Route>(config)
  const methods = new Set<string>()
  const add = (route: Route) => {
    const { method } = route
    const path = route.path as FindMyWay.PathInput
    // A route that is listed twice keeps its first entry.
    attempt(() => (method === "*" ? router.all(path, route) : router.on(method, path, route)))
    if (method !== "*") methods.add(method)
    if (method === "GET") methods.add("HEAD")
  }
  routes.forEach(add)
  const find: Routes["find"] = (method, url) =>
    attempt(() => router.find(method, url) ?? (method === "HEAD" ? router.find("GET", url) : undefined))
  return { add, find, methodsOf: (url) => [...methods].filter((method) => find(method, url) !== undefined) }
}

export const routeOf = (endpoint: Endpoint): Route => ({ method: endpoint.method, path: endpoint.path, endpoint })
