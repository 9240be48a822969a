import type { Effect } from "effect/Effect"
import type { Endpoint } from "../../api/endpoint.js"
import { FindMyWay } from "../../compat/request.js"
import type { RequestPart, RoutedRequest } from "../../request/part.js"
import { attempt } from "../../wire/attempt.js"

export interface Route {
  readonly method: string
  readonly path: string
  readonly endpoint?: Endpoint | undefined
  /** On Effect 3, the parts of its requests, in the order in which HttpApiBuilder decodes them. */
  readonly parts?: ReadonlyArray<RequestPart> | undefined
  /**
   * On Effect 3, for a handler that was built from the unbound API: the part that an HttpApiDecodeError is about, and
   * the parts that HttpApiBuilder would have decoded after it.
   */
  readonly refusedParts?: ((error: unknown, routed: RoutedRequest) => Effect<ReadonlyArray<RequestPart>>) | undefined
}

/** Our own copy of a router's table. HttpRouter's does not say which route failed, nor what else a path takes. */
export interface Routes {
  readonly endpoints: ReadonlyArray<Endpoint>
  /** Notes the path under which the router has an endpoint. From then on, its declared path no longer counts. */
  readonly mount: (endpoint: Endpoint, path: string) => void
  readonly find: (method: string, url: string) => FindMyWay.FindResult<Route> | undefined
  readonly methodsOf: (url: string) => ReadonlyArray<string>
}

const tableOf = (routes: ReadonlyArray<Route>, config: Partial<FindMyWay.RouterConfig> | undefined) => {
  const table = FindMyWay.make<Route>(config)
  for (const route of routes) {
    const path = route.path as FindMyWay.PathInput
    // A route that is listed twice keeps its first entry.
    attempt(() => (route.method === "*" ? table.all(path, route) : table.on(route.method, path, route)))
  }
  return table
}

export const makeRoutes = (declared: ReadonlyArray<Route>, config?: Partial<FindMyWay.RouterConfig>): Routes => {
  const methods = [
    ...new Set(declared.flatMap(({ method }) => (method === "*" ? [] : method === "GET" ? ["GET", "HEAD"] : [method])))
  ]
  const mountedPaths = new Map<Endpoint | undefined, ReadonlyArray<string>>()
  const mounted = (route: Route) => mountedPaths.get(route.endpoint)?.map((path) => ({ ...route, path })) ?? [route]
  let table: FindMyWay.Router<Route> | undefined

  const find: Routes["find"] = (method, url) => {
    const routes = (table ??= tableOf(declared.flatMap(mounted), config))
    return attempt(() => routes.find(method, url) ?? (method === "HEAD" ? routes.find("GET", url) : undefined))
  }
  return {
    endpoints: declared.flatMap(({ endpoint }) => endpoint ?? []),
    mount: (endpoint, path) => {
      mountedPaths.set(endpoint, [...(mountedPaths.get(endpoint) ?? []), path])
      table = undefined
    },
    find,
    methodsOf: (url) => methods.filter((method) => find(method, url) !== undefined)
  }
}

export const routeOf = (endpoint: Endpoint): Route => ({ method: endpoint.method, path: endpoint.path, endpoint })
