import type { Written } from "#core/writing/response.js"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as ErrorReporter from "effect/ErrorReporter"
import type * as Fibers from "effect/Fiber"
import { HttpApiSchemaError } from "effect/http-api/HttpApiError"
import * as Cookies from "effect/http/Cookies"
import * as HttpBody from "effect/http/HttpBody"
import * as HttpEffect from "effect/http/HttpEffect"
import { RouteContext } from "effect/http/HttpRouter"
import { isHttpServerError } from "effect/http/HttpServerError"
import * as Request from "effect/http/HttpServerRequest"
import * as Respondable from "effect/http/HttpServerRespondable"
import * as Response from "effect/http/HttpServerResponse"
import * as LogLevel from "effect/LogLevel"
import * as Metric from "effect/Metric"
import { isTagged } from "effect/Predicate"
import * as References from "effect/References"
import * as Stream from "effect/Stream"
import * as Tracer from "effect/Tracer"
import type { Exchange } from "../../features/serving/exchange.js"
import { enclosingServerSpan, onNodeStreamError, varyWithAccept, withOwnHeaders } from "../platformParts.js"
import { leavesOf } from "./runtime.js"

export * as FindMyWay from "effect/http/FindMyWay"

export type HttpServerRequest = Request.HttpServerRequest
export type HttpServerResponse = Response.HttpServerResponse

/** The running fiber. The platform restores its context when the request ends. */
export type Fiber = Fibers.Fiber<unknown, unknown>

export const withFiber = <A, E, R>(f: (fiber: Fiber) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber(f)

export const requestOf = (fiber: Fiber): HttpServerRequest =>
  Context.getUnsafe(fiber.context, Request.HttpServerRequest)

const CurrentExchange = /* @__PURE__ */ Context.Service<Exchange>("effect-errdetail/Exchange")

export const currentExchange = (fiber: Fiber): Exchange | undefined =>
  Context.getOrUndefined(fiber.context, CurrentExchange)

export const enter = (fiber: Fiber, exchange: Exchange): void => {
  const context = Context.add(fiber.context, CurrentExchange, exchange)
  if (exchange.id === undefined) return fiber.setContext(context)
  const annotations = { ...fiber.getRef(References.CurrentLogAnnotations), requestId: exchange.id }
  fiber.setContext(Context.add(context, References.CurrentLogAnnotations, annotations))
}

export const logsDebug = (fiber: Fiber): boolean => !LogLevel.isGreaterThan(fiber.cache.minimumLogLevel, "Debug")

/** The Cause says so itself, unless a handler's own cleanup has replaced it. */
export const clientLeft = (fiber: Fiber): boolean => {
  const interruption: unknown = Reflect.get(fiber, "_interruptedCause")
  return (
    Cause.isCause(interruption) && leavesOf(interruption).some((leaf) => leaf._tag === "Interrupt" && leaf.byClient)
  )
}

export const serverSpan = (fiber: Fiber): Tracer.Span | undefined =>
  enclosingServerSpan(Context.getOrUndefined(fiber.context, Tracer.ParentSpan))

export const routeInContext = (fiber: Fiber): string | undefined =>
  Context.getOrUndefined(fiber.context, RouteContext)?.route.path

/** Gives the function that adds one. */
export const counter = (name: string, description: string, attributes: Readonly<Record<string, string>>) => {
  const metric = Metric.counter(name, { description, incremental: true, attributes })
  return (fiber: Fiber): void => metric.updateUnsafe(1, fiber.context)
}

/** A Cause that has been answered no longer reaches the reporters by itself. */
export const report = (cause: Cause.Cause<unknown>): Effect.Effect<void> => ErrorReporter.report(cause)

export const isResponse = Response.isHttpServerResponse

export const wasAnswered = (request: HttpServerRequest): boolean =>
  Symbol.for("effect/http/HttpEffect/handled") in request

export const withHeader = (response: HttpServerResponse, name: string, value: string): HttpServerResponse =>
  Response.setHeader(response, name, value)

export const toResponse = ({ status, headers, cookies, body }: Omit<Written, "dropped">): HttpServerResponse =>
  withOwnHeaders(
    Response.text(body, { status, cookies: cookies.length === 0 ? undefined : Cookies.fromSetCookie(cookies) }),
    headers
  )

/** Effect 4 itself writes nothing to a client that has left. */
export const deliverable = (response: HttpServerResponse, _request: HttpServerRequest): HttpServerResponse => response

/** Just before sending, so that what the CORS middleware varies on is kept. */
export const varyOnAccept = /* @__PURE__ */ HttpEffect.appendPreResponseHandler((_, response) =>
  Effect.succeed(Response.setHeader(response, "vary", varyWithAccept(response.headers["vary"])))
) as Effect.Effect<void>

const isPlatformError = (u: unknown): boolean =>
  isHttpServerError(u) || HttpApiSchemaError.is(u) || isTagged(u, "MultipartError")

export const respondableResponse = (failure: unknown): Effect.Effect<HttpServerResponse | undefined> =>
  // The platform's own errors would respond with an empty body.
  Respondable.isRespondable(failure) && !isPlatformError(failure)
    ? Effect.orElseSucceed(failure[Respondable.symbol](), () => undefined)
    : Effect.succeed(undefined)

/** Effect 4 cuts the connection itself, but at once: what was written in the same tick would never be sent. */
const flushed = /* @__PURE__ */ Effect.callback<void>((resume) => void setTimeout(() => resume(Effect.void)))

export const onStreamFailure = (
  response: HttpServerResponse,
  _request: HttpServerRequest,
  fiber: Fiber,
  observe: (cause: Cause.Cause<unknown>) => Effect.Effect<void>
): HttpServerResponse => {
  const { body } = response
  const { context } = fiber
  if (body._tag === "Raw")
    onNodeStreamError(body.body, (error) => Effect.runForkWith(context)(observe(Cause.die(error))))
  if (body._tag !== "Stream") return response
  const stream = Stream.tapCause(body.stream, (cause) => Effect.andThen(observe(cause), flushed))
  return Response.setBody(
    response,
    HttpBody.stream(stream, response.headers["content-type"] ?? body.contentType, body.contentLength)
  )
}
