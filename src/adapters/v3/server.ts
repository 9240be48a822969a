import { byteLength } from "#core/writing/body.js"
import type { Written } from "#core/writing/response.js"
import * as Cookies from "@effect/platform/Cookies"
import * as HttpApp from "@effect/platform/HttpApp"
import * as HttpBody from "@effect/platform/HttpBody"
import * as Request from "@effect/platform/HttpServerRequest"
import * as Respondable from "@effect/platform/HttpServerRespondable"
import * as Response from "@effect/platform/HttpServerResponse"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { RuntimeFiber } from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import { globalValue } from "effect/GlobalValue"
import * as HashMap from "effect/HashMap"
import * as LogLevel from "effect/LogLevel"
import * as Metric from "effect/Metric"
import * as MetricKey from "effect/MetricKey"
import * as MetricLabel from "effect/MetricLabel"
import * as Option from "effect/Option"
import { hasProperty } from "effect/Predicate"
import * as Runtime from "effect/Runtime"
import * as Stream from "effect/Stream"
import * as Tracer from "effect/Tracer"
import type { Exchange } from "../../features/serving/exchange.js"
import { enclosingServerSpan, onNodeStreamError, varyWithAccept, withOwnHeaders } from "../platformParts.js"
import { socketOf } from "./nodeRequest.js"
import { leavesOf } from "./runtime.js"

export { FindMyWay } from "@effect/platform/HttpLayerRouter"

export type HttpServerRequest = Request.HttpServerRequest
export type HttpServerResponse = Response.HttpServerResponse

/** The running fiber. Each request has its own, so what is set on it needs no undoing. */
export interface Fiber extends RuntimeFiber<unknown, unknown> {
  setFiberRef<A>(ref: FiberRef.FiberRef<A>, value: A): void
}

export const withFiber = <A, E, R>(f: (fiber: Fiber) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber) => f(fiber as RuntimeFiber<unknown, unknown> as Fiber))

export const requestOf = (fiber: Fiber): HttpServerRequest =>
  Context.unsafeGet(fiber.currentContext, Request.HttpServerRequest)

const exchangeRef = (): FiberRef.FiberRef<Exchange | undefined> =>
  globalValue("effect-errdetail/Exchange", () => FiberRef.unsafeMake<Exchange | undefined>(undefined))

export const currentExchange = (fiber: Fiber): Exchange | undefined => fiber.getFiberRef(exchangeRef())

export const enter = (fiber: Fiber, exchange: Exchange): void => {
  fiber.setFiberRef(exchangeRef(), exchange)
  if (exchange.id === undefined) return
  const annotations = fiber.getFiberRef(FiberRef.currentLogAnnotations)
  fiber.setFiberRef(FiberRef.currentLogAnnotations, HashMap.set(annotations, "requestId", exchange.id))
}

export const logsDebug = (fiber: Fiber): boolean =>
  LogLevel.lessThanEqual(fiber.getFiberRef(FiberRef.currentMinimumLogLevel), LogLevel.Debug)

export const clientLeft = (fiber: Fiber): boolean =>
  leavesOf(fiber.getFiberRef(FiberRef.interruptedCause)).some((leaf) => leaf._tag === "Interrupt" && leaf.byClient)

export const serverSpan = (fiber: Fiber): Tracer.Span | undefined =>
  enclosingServerSpan(Option.getOrUndefined(Context.getOption(fiber.currentContext, Tracer.ParentSpan)))

/** The router notes the route on the span, and nowhere else that outlives the handler. */
export const routeInContext = (fiber: Fiber): string | undefined => {
  const route = serverSpan(fiber)?.attributes.get("http.route")
  return typeof route === "string" ? route : undefined
}

/** Gives the function that adds one. */
export const counter = (name: string, description: string, labels: Readonly<Record<string, string>>) => {
  // In the key, the labels are hashed once and not for each update.
  const tags = Object.entries(labels).map(([key, value]) => MetricLabel.make(key, value))
  const metric = Metric.fromMetricKey(
    MetricKey.taggedWithLabels(MetricKey.counter(name, { description, incremental: true }), tags)
  )
  return (fiber: Fiber): void => metric.unsafeUpdate(1, fiber.getFiberRef(FiberRef.currentMetricLabels))
}

/** Effect 3 has no error reporters. */
export const report = (_cause: Cause.Cause<unknown>): Effect.Effect<void> => Effect.void

export const isResponse = Response.isServerResponse

export const wasAnswered = (request: HttpServerRequest): boolean =>
  Symbol.for("@effect/platform/HttpApp/handled") in request

export const withHeader = (response: HttpServerResponse, name: string, value: string): HttpServerResponse =>
  Response.setHeader(response, name, value)

/** A raw string goes out in one write with the headers, and is not encoded twice. */
export const toResponse = (written: Omit<Written, "dropped">): HttpServerResponse =>
  withOwnHeaders(
    Response.raw(written.body, {
      status: written.status,
      contentType: written.headers["content-type"],
      contentLength: byteLength(written.body),
      cookies: written.cookies.length === 0 ? undefined : Cookies.fromSetCookie(written.cookies)
    }),
    written.headers
  )

/** Just before sending, because the CORS middleware overwrites Vary at that point. */
export const varyOnAccept: Effect.Effect<void> = /* @__PURE__ */ HttpApp.appendPreResponseHandler((_, response) =>
  Effect.succeed(Response.setHeader(response, "vary", varyWithAccept(response.headers["vary"])))
)

export const respondableResponse = (failure: unknown): Effect.Effect<HttpServerResponse | undefined> =>
  // The platform's own errors would respond with an empty body.
  Respondable.isRespondable(failure) && !hasProperty(failure, Symbol.for("@effect/platform/HttpServerError"))
    ? Effect.orElseSucceed(failure[Respondable.symbol](), () => undefined)
    : Effect.succeed(undefined)

/** The platform would wait for ever to write a body to a client that has left, and never close the request's scope. */
export const deliverable = (response: HttpServerResponse, request: HttpServerRequest): HttpServerResponse =>
  socketOf(request.source)?.writable === false ? Response.setBody(response, HttpBody.empty) : response

/** The platform would end the response normally, and the client would take the part for the whole. */
const cutOff = (request: HttpServerRequest): void => socketOf(request.source)?.destroySoon?.()

export const onStreamFailure = (
  response: HttpServerResponse,
  request: HttpServerRequest,
  fiber: Fiber,
  observe: (cause: Cause.Cause<unknown>) => Effect.Effect<void>
): HttpServerResponse => {
  const { body } = response
  if (body._tag === "Raw") {
    onNodeStreamError(body.body, (error) => {
      const runtime = Runtime.make({ ...Runtime.defaultRuntime, fiberRefs: fiber.getFiberRefs() })
      Runtime.runFork(runtime, observe(Cause.die(error)))
    })
  }
  if (body._tag !== "Stream") return response
  const stream = Stream.tapErrorCause(body.stream, (cause) => Effect.andThen(observe(cause), () => cutOff(request)))
  return Response.setBody(
    response,
    HttpBody.stream(stream, response.headers["content-type"] ?? body.contentType, body.contentLength)
  )
}
