import * as Context from "effect/Context"
import { RouteContext } from "effect/http/HttpRouter"
import * as Request from "effect/http/HttpServerRequest"
import type { Fiber } from "./fiber.js"

export * as FindMyWay from "effect/http/FindMyWay"
export { fromHeaders as parentSpanIn } from "effect/http/HttpTraceContext"

export type HttpServerRequest = Request.HttpServerRequest

export const requestIn = (context: Context.Context<never>): HttpServerRequest =>
  Context.getUnsafe(context, Request.HttpServerRequest)

export const matchedRoute = (fiber: Fiber): string | undefined =>
  Context.getOrUndefined(fiber.context, RouteContext)?.route.path
