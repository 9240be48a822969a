import * as Request from "@effect/platform/HttpServerRequest"
import * as Context from "effect/Context"
import type { Fiber } from "./fiber.js"
import { serverSpan } from "./telemetry.js"

export { FindMyWay } from "@effect/platform/HttpLayerRouter"
export { fromHeaders as parentSpanIn } from "@effect/platform/HttpTraceContext"

export type HttpServerRequest = Request.HttpServerRequest

export const requestIn = (context: Context.Context<never>): HttpServerRequest =>
  Context.unsafeGet(context, Request.HttpServerRequest)

/** HttpRouter notes the route on the span, and nowhere else that outlives the handler. */
export const matchedRoute = (fiber: Fiber): string | undefined => {
  const route = serverSpan(fiber)?.attributes.get("http.route")
  return typeof route === "string" ? route : undefined
}
