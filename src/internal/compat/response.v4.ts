import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Cookies from "effect/http/Cookies"
import * as HttpBody from "effect/http/HttpBody"
import * as HttpEffect from "effect/http/HttpEffect"
import * as Response from "effect/http/HttpServerResponse"
import * as Stream from "effect/Stream"
import type * as Tracer from "effect/Tracer"
import type { Written } from "../wire/writing/response.js"
import { socketOf } from "./nodeRequest.js"
import type { HttpServerRequest } from "./request.js"

export { causeResponse } from "effect/http/HttpServerError"
export { isRespondable, symbol as respondableKey } from "effect/http/HttpServerRespondable"
export { isHttpServerResponse as isResponse, mergeCookies, setHeader, setHeaders } from "effect/http/HttpServerResponse"

export type HttpServerResponse = Response.HttpServerResponse

/**
 * Headers that are given to `HttpServerResponse.text` end up in an object that Node writes slowly. Setting each with
 * `setHeader` saves 8% of a request.
 */
export const toResponse = ({ status, headers, cookies, body }: Omit<Written, "dropped">): HttpServerResponse => {
  const contentType = headers["content-type"]
  const options = { status, contentType, cookies: cookies.length === 0 ? undefined : Cookies.fromSetCookie(cookies) }
  let response = Response.text(body, options)
  for (const name in headers)
    if (response.headers[name] === undefined) response = Response.setHeader(response, name, headers[name] ?? "")
  return response
}

/** Changes the response just before it is sent, after the changes that others have asked for so far. */
export const beforeSending = (change: (response: HttpServerResponse) => HttpServerResponse): Effect.Effect<void> =>
  // The cast drops the need for HttpServerRequest, since this only runs inside a request.
  HttpEffect.appendPreResponseHandler((_, response) => Effect.succeed(change(response))) as Effect.Effect<void>

/** Effect 4 itself writes nothing to a client that has left. */
export const deliverable = (response: HttpServerResponse, _request: HttpServerRequest): HttpServerResponse => response

/** Setting a body overwrites the headers that describe it, so the response's own are put back. */
export const withStream = (response: HttpServerResponse, stream: Stream.Stream<Uint8Array, unknown>) =>
  Response.setHeaders(
    Response.setBody(response, HttpBody.stream(stream, response.headers["content-type"])),
    response.headers
  )

/** HTTP/2 has other requests on the same socket, so there it is left to NodeHttpServer to reset the one stream. */
const closeSocket = ({ source }: HttpServerRequest): Effect.Effect<void> =>
  Effect.sync(() => {
    if (Reflect.get(source, "httpVersionMajor") !== 2) socketOf(source)?.destroySoon?.()
  })

/**
 * Closes the connection after a stream has failed. Early releases of NodeHttpServer end the response normally, so the
 * client would take a truncated body for a complete one. Later ones destroy it at once, so the timer lets what was
 * written in the same tick be sent first.
 */
export const cutConnection = (request: HttpServerRequest): Effect.Effect<void> =>
  Effect.andThen(
    Effect.callback<void>((resume) => void setTimeout(() => resume(Effect.void))),
    closeSocket(request)
  )

/**
 * `HttpMiddleware.tracer` fails a span by its status, but never sees a Cause that we have answered. So the exceptions
 * in that Cause are added here: https://opentelemetry.io/docs/specs/semconv/exceptions/exceptions-spans/
 */
export const traceStatus = (
  span: Tracer.Span | undefined,
  status: number,
  answered: Cause.Cause<unknown> | undefined
) =>
  span?.status._tag !== "Started" || status < 500 || answered === undefined
    ? Effect.void
    : Effect.map(Clock.currentTimeNanos, (now) => {
        for (const { name, message, stack } of Cause.prettyErrors(answered, { includeCauseInStack: true })) {
          span.event("exception", now, {
            "exception.type": name,
            "exception.message": message,
            "exception.stacktrace": stack
          })
        }
      })

/** Early releases of NodeHttpServer also end the response normally when a shutdown interrupts its stream. */
export const cutIfInterrupted = <A, E>(stream: Stream.Stream<A, E>, request: HttpServerRequest): Stream.Stream<A, E> =>
  Stream.onExit(stream, (exit) =>
    exit._tag === "Failure" && Cause.hasInterruptsOnly(exit.cause) ? closeSocket(request) : Effect.void
  )

export const catchStreamCause = <A, E, E2>(
  stream: Stream.Stream<A, E>,
  f: (cause: Cause.Cause<E>) => Stream.Stream<A, E2>
): Stream.Stream<A, E2> => Stream.catchCause(stream, f)
