import { type Fiber, requestLocal } from "#adapter/fiber.js"
import { type HttpServerRequest, matchedRoute } from "#adapter/request.js"
import type * as Cause from "effect/Cause"
import type { Endpoint } from "../api/endpoint.js"
import { exchangeKey } from "../localKeys.js"
import type { Origin } from "../reporting/report.js"
import type { Decoding } from "../requests/decoding.js"
import { requestIdFor } from "./requestId.js"
import type { Routes } from "./routes.js"
import type { Service } from "./service.js"

/** One request on its way through. Several layers share it, so it has one id and each failure one answer. */
export interface Exchange {
  readonly request: HttpServerRequest
  readonly id: string | undefined
  /** Every service that it has passed, outermost first. */
  readonly passed: [Service, ...Array<Service>]
  /** The service whose endpoint or middleware it has reached, once that is known. */
  service: Service | undefined
  endpoint: Endpoint | undefined
  /** Set once it has reached the decoding of a bound endpoint. */
  decoding: Decoding | undefined
  /** On Effect 4, the Cause that left the endpoint unanswered. The platform passes on only some of it. */
  endpointCause: Cause.Cause<unknown> | undefined
  /** The server is stopping, so the connection must not be used again. */
  isLast: boolean
}

export const currentExchange = /* @__PURE__ */ requestLocal<Exchange>(exchangeKey)

export const makeExchange = (request: HttpServerRequest, service: Service): Exchange => ({
  request,
  id: requestIdFor(request, service.options),
  passed: [service],
  service: undefined,
  endpoint: undefined,
  decoding: undefined,
  endpointCause: undefined,
  isLast: false
})

/** The service that answers: the one that the request has reached, else the one that has its path, else the innermost. */
export const serviceOf = ({ service, passed, request }: Exchange): Service =>
  service ??
  (passed.length > 1
    ? (passed.find(({ routes }) => routes.find(request.method, request.url) !== undefined) ??
      passed.find(({ routes }) => routes.methodsOf(request.url).length > 0) ??
      passed.at(-1))
    : undefined) ??
  passed[0]

export const matchOf = (exchange: Exchange, request = exchange.request): ReturnType<Routes["find"]> =>
  exchange.passed.map(({ routes }) => routes.find(request.method, request.url)).find((match) => match !== undefined)

export const endpointOf = (exchange: Exchange): Endpoint | undefined =>
  exchange.endpoint ?? matchOf(exchange)?.handler.endpoint

/** The other methods under which the request's path has a route. */
export const otherMethods = ({ passed, request }: Exchange): ReadonlyArray<string> =>
  [...new Set(passed.flatMap(({ routes }) => routes.methodsOf(request.url)))].filter(
    (method) => method !== request.method
  )

export const originOf = (exchange: Exchange, fiber: Fiber): Origin => ({
  method: exchange.request.method,
  route: matchedRoute(fiber) ?? exchange.endpoint?.path ?? matchOf(exchange)?.handler.path,
  requestId: exchange.id
})
