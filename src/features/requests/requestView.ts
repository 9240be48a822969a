import type { HttpServerRequest } from "#adapter/request.js"

/** Ways to read a body. Each is given the request itself and the view of it. */
export type Readers = {
  readonly [Name in keyof HttpServerRequest]?: (request: HttpServerRequest, view: HttpServerRequest) => unknown
}

/** The same request with some ways to read its body replaced. All else, and what it has cached, stays the request's. */
export const viewOf = (request: HttpServerRequest, readers: Readers): HttpServerRequest =>
  new Proxy(request, {
    get: (target, name, view) => {
      const reader = Object.hasOwn(readers, name) ? readers[name as keyof Readers] : undefined
      if (reader !== undefined) return reader(target, view)
      if (name !== "modify") return Reflect.get(target, name)
      const modify: HttpServerRequest["modify"] = (changes) => viewOf(target.modify(changes), readers)
      return modify
    }
  })
