import type { HttpServerRequest } from "#adapter/server.js"
import { checkLimits, type ResolvedLimits, resolveLimits } from "#core/limits.js"
import { isHeaderValue } from "#core/writing/headerText.js"
import type { FormatList } from "../../errors/wire.js"
import { formatsOf } from "../api/binding.js"
import type { Endpoint } from "../api/endpoint.js"
import type { ApiOptions, LayerOptions } from "./options.js"
import type { Routes } from "./routes.js"

/** One layer's or one middleware's settings. */
export interface Service {
  readonly formats: FormatList
  readonly limits: ResolvedLimits
  readonly options: LayerOptions
  readonly routes: Routes
}

export const makeService = (api: ApiOptions, options: LayerOptions, routes: Routes): Service => {
  checkLimits(options.limits)
  if (options.challenge !== undefined && !isHeaderValue(options.challenge)) {
    throw new Error(`HttpErrors: the challenge ${JSON.stringify(options.challenge)} cannot be sent in a header.`)
  }
  return { formats: formatsOf(api), limits: resolveLimits({ ...api.limits, ...options.limits }), options, routes }
}

/** One request on its way through. Several layers share it, so it has one id and each failure one answer. */
export interface Exchange {
  readonly request: HttpServerRequest
  readonly id: string | undefined
  /** Every service that it has passed, for their routes. */
  readonly passed: Array<Service>
  /** The service that answers: the innermost, or that of the API whose endpoint matched. */
  service: Service
  /** Set once the request has reached a bound endpoint; on Effect 3, only one that may get a body. */
  endpoint: Endpoint | undefined
}

export const matchOf = ({ passed, request }: Exchange): ReturnType<Routes["find"]> =>
  passed.map(({ routes }) => routes.find(request.method, request.url)).find((match) => match !== undefined)

/** The other methods under which the request's path has a route. */
export const otherMethods = ({ passed, request }: Exchange): ReadonlyArray<string> =>
  [...new Set(passed.flatMap(({ routes }) => routes.methodsOf(request.url)))].filter(
    (method) => method !== request.method
  )
