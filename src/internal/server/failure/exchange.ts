import { lastNonEmpty } from "effect/Array"
import type { Effect } from "effect/Effect"
import type { Mutable } from "effect/Types"
import type { Endpoint } from "../../api/endpoint.js"
import { type Fiber, requestLocal } from "../../compat/fiber.js"
import type { Leaf } from "../../compat/leaf.js"
import { exchangeKey } from "../../compat/localKeys.js"
import { type HttpServerRequest, matchedRoute } from "../../compat/request.js"
import type { HttpServerResponse } from "../../compat/response.js"
import type { Origin } from "../../report/report.js"
import type { Decoding } from "../../request/part.js"
import type { LayerConfig } from "../config/layerConfig.js"
import { requestIdFor } from "../config/requestId.js"
import type { Routes } from "../config/routes.js"

/** An effect that gives a response: a whole app, or what is left to do for a request. */
export type App<E = unknown, R = never> = Effect<HttpServerResponse, E, R>

/** One request on its way through. Several layers share it, so it has one id and each failure one answer. */
export interface Exchange {
  readonly request: HttpServerRequest
  readonly id: string | undefined
  /** Outermost first. Written by {@link noteEntered}. */
  readonly enteredLayers: readonly [LayerConfig, ...ReadonlyArray<LayerConfig>]
  /** The layer whose endpoint or middleware the request has reached. Written by {@link noteReached}. */
  readonly reached: { readonly config: LayerConfig; readonly endpoint: Endpoint | undefined } | undefined
  /** Present once a bound endpoint decodes the request. Written by {@link noteDecoding}. */
  readonly decoding: Decoding | undefined
  /** Whether HttpApiBuilder's response to a declared error is to stay as it is. Written by {@link noteKeptResponse}. */
  readonly keepsResponse: boolean
  /** What a user's hook or format has thrown while a failure was answered. Written by {@link noteFault}. */
  readonly faults?: ReadonlyArray<Leaf>
}

export const currentExchange = /* @__PURE__ */ requestLocal<Exchange>(exchangeKey)

export const makeExchange = (request: HttpServerRequest, fiber: Fiber, config: LayerConfig): Exchange => ({
  request,
  id: requestIdFor(request, fiber, config.options),
  enteredLayers: [config],
  reached: undefined,
  decoding: undefined,
  keepsResponse: false
})

export const noteEntered = (exchange: Mutable<Exchange>, config: LayerConfig): void => {
  exchange.enteredLayers = [...exchange.enteredLayers, config]
}

export const noteReached = (exchange: Mutable<Exchange>, config: LayerConfig, endpoint?: Endpoint): void => {
  exchange.reached = { config, endpoint: endpoint ?? exchange.reached?.endpoint }
}

export const noteDecoding = (exchange: Mutable<Exchange>, decoding: Decoding): void => {
  exchange.decoding = decoding
}

export const noteFault = (exchange: Mutable<Exchange>, fault: Leaf): void => {
  exchange.faults = [...(exchange.faults ?? []), fault]
}

export const noteKeptResponse = (exchange: Mutable<Exchange>): void => {
  exchange.keepsResponse = true
}

/**
 * The settings of the layer that answers. That is the one whose endpoint the request has reached, else the one that has
 * a route for its path, else the innermost.
 */
export const configOf = ({ reached, enteredLayers, request }: Exchange): LayerConfig => {
  if (reached !== undefined) return reached.config
  if (enteredLayers.length === 1) return enteredLayers[0]
  return (
    enteredLayers.find(({ routes }) => routes.find(request.method, request.url) !== undefined) ??
    enteredLayers.find(({ routes }) => routes.methodsOf(request.url).length > 0) ??
    lastNonEmpty(enteredLayers)
  )
}

/** The route that our own tables have for a request. */
export const matchOf = ({ enteredLayers, request: own }: Exchange, request = own): ReturnType<Routes["find"]> =>
  enteredLayers.map(({ routes }) => routes.find(request.method, request.url)).find((match) => match !== undefined)

export const endpointOf = (exchange: Exchange): Endpoint | undefined =>
  exchange.reached?.endpoint ?? matchOf(exchange)?.handler.endpoint

/** The other methods under which the request's path has a route. GET and HEAD count as one if one route takes both. */
export const otherMethods = ({ enteredLayers, request: { method, url } }: Exchange): ReadonlyArray<string> => {
  const hasOwnHead = enteredLayers.some(({ routes }) => routes.find("HEAD", url)?.handler.method === "HEAD")
  const routedAs = (each: string) => (each === "HEAD" && !hasOwnHead ? "GET" : each)
  return [...new Set(enteredLayers.flatMap(({ routes }) => routes.methodsOf(url)))].filter(
    (each) => routedAs(each) !== routedAs(method)
  )
}

export const originOf = (exchange: Exchange, fiber: Fiber): Origin => ({
  method: exchange.request.method,
  route: matchedRoute(fiber) ?? exchange.reached?.endpoint?.path ?? matchOf(exchange)?.handler.path,
  requestId: exchange.id
})
