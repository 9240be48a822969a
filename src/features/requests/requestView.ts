import type { HttpServerRequest } from "#adapter/request.js"

/** Ways to read a body. Each is given the request itself, the state of its view, and that view. */
export type Readers<State> = {
  readonly [Name in keyof HttpServerRequest]?: (
    request: HttpServerRequest,
    state: State,
    view: HttpServerRequest
  ) => unknown
}

class View<State> implements ProxyHandler<HttpServerRequest> {
  constructor(
    readonly readers: Readers<State>,
    readonly state: State
  ) {}

  get(request: HttpServerRequest, name: PropertyKey, view: HttpServerRequest): unknown {
    const { readers, state } = this
    const reader = Object.hasOwn(readers, name) ? readers[name as keyof HttpServerRequest] : undefined
    if (reader !== undefined) return reader(request, state, view)
    if (name !== "modify") return Reflect.get(request, name)
    const modify: HttpServerRequest["modify"] = (changes) => viewOf(request.modify(changes), readers, state)
    return modify
  }
}

/** The same request with some ways to read its body replaced. All else, and what it has cached, stays the request's. */
export const viewOf = <State>(request: HttpServerRequest, readers: Readers<State>, state: State): HttpServerRequest =>
  new Proxy(request, new View(readers, state))
