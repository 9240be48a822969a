import * as Context from "effect/Context"
import { RouteContext } from "effect/http/HttpRouter"
import * as Request from "effect/http/HttpServerRequest"
import { isNodeRequest } from "../nodeRequest.js"
import type { Fiber } from "./fiber.js"

export * as FindMyWay from "effect/http/FindMyWay"

export type HttpServerRequest = Request.HttpServerRequest

export const requestIn = (context: Context.Context<never>): HttpServerRequest =>
  Context.getUnsafe(context, Request.HttpServerRequest)

export const matchedRoute = (fiber: Fiber): string | undefined =>
  Context.getOrUndefined(fiber.context, RouteContext)?.route.path

/** Whether it is a request of @effect/platform-node before 4.0.6, which has no say in what an overflow does. */
export const isEarlyNodeRequest = (request: HttpServerRequest): boolean =>
  !("destroyOnOverflow" in request) && isNodeRequest(request.source)
