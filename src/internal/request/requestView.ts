// The layer changes how a body is read, to limit its size and depth. HttpServerRequest has no hook for that, and a copy
// would lose what the request has cached. A view is a Proxy of the request in which only some readers differ.
import type { HttpServerRequest } from "../compat/request.js"

/** Ways to read a body. Each is given the request itself, and the state of its view. */
export type Readers<State> = {
  readonly [Name in keyof HttpServerRequest]?: (request: HttpServerRequest, state: State) => unknown
}

class View<State> implements ProxyHandler<HttpServerRequest> {
  constructor(
    readonly readers: Readers<State>,
    readonly state: State
  ) {}

  get(request: HttpServerRequest, name: PropertyKey): unknown {
    const { readers, state } = this
    const reader = Object.hasOwn(readers, name) ? readers[name as keyof HttpServerRequest] : undefined
    if (reader !== undefined) return reader(request, state)
    if (name === "modify") {
      const modify: HttpServerRequest["modify"] = (changes) => viewOf(request.modify(changes), readers, state)
      return modify
    }
    const member: unknown = Reflect.get(request, name)
    // A method may use private fields, or what Effect keeps by the request's identity, such as what to redact.
    return typeof member === "function" && name !== "constructor" ? member.bind(request) : member
  }
}

/** The same request with some ways to read its body replaced. All else, and what it has cached, stays the request's. */
export const viewOf = <State>(request: HttpServerRequest, readers: Readers<State>, state: State): HttpServerRequest =>
  new Proxy(request, new View(readers, state))
