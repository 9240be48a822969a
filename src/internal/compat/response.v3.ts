import * as Cookies from "@effect/platform/Cookies"
import * as HttpApp from "@effect/platform/HttpApp"
import * as HttpBody from "@effect/platform/HttpBody"
import * as Response from "@effect/platform/HttpServerResponse"
import type * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Stream from "effect/Stream"
import type * as Tracer from "effect/Tracer"
import { byteLength } from "../wire/writing/body.js"
import type { Written } from "../wire/writing/response.js"
import { socketOf } from "./nodeRequest.js"
import type { HttpServerRequest } from "./request.js"

export {
  isServerResponse as isResponse,
  mergeCookies,
  setHeader,
  setHeaders
} from "@effect/platform/HttpServerResponse"
export { causeResponse } from "@effect/platform/HttpServerError"
export { isRespondable, symbol as respondableKey } from "@effect/platform/HttpServerRespondable"

export type HttpServerResponse = Response.HttpServerResponse

/** With `HttpServerResponse.raw`, Node sends the string in one write with the headers, and it is not encoded twice. */
export const toResponse = ({ status, headers, cookies, body }: Omit<Written, "dropped">): HttpServerResponse =>
  Response.raw(body, {
    status,
    headers,
    contentType: headers["content-type"],
    contentLength: byteLength(body),
    cookies: cookies.length === 0 ? undefined : Cookies.fromSetCookie(cookies)
  })

/** Changes the response just before it is sent, after the changes that others have asked for so far. */
export const beforeSending = (change: (response: HttpServerResponse) => HttpServerResponse): Effect.Effect<void> =>
  HttpApp.appendPreResponseHandler((_, response) => Effect.succeed(change(response)))

/** NodeHttpServer would wait for ever to write a body to a client that has left, and keep the request's scope. */
export const deliverable = (response: HttpServerResponse, request: HttpServerRequest): HttpServerResponse =>
  socketOf(request.source)?.writable === false ? Response.setBody(response, HttpBody.empty) : response

export const withStream = (response: HttpServerResponse, stream: Stream.Stream<Uint8Array, unknown>) =>
  Response.setBody(response, HttpBody.stream(stream, response.body.contentType, response.body.contentLength))

/**
 * Closes the connection after a stream has failed. NodeHttpServer would end the response normally, and the client would
 * take a truncated body for a complete one.
 */
export const cutConnection = (request: HttpServerRequest): Effect.Effect<void> =>
  Effect.sync(() => socketOf(request.source)?.destroySoon?.())

/**
 * Makes the span of a failed request a failure if the status is 500 or more, and else a success.
 * `HttpMiddleware.tracer` ignores the status: it fails the span exactly if the Cause reaches it. Where that would be
 * wrong the span is ended here, and the tracer leaves an ended span alone.
 */
export const traceStatus = (
  span: Tracer.Span | undefined,
  status: number,
  answered: Cause.Cause<unknown> | undefined
) =>
  span === undefined || status >= 500 === (answered === undefined)
    ? Effect.void
    : HttpApp.appendPreResponseHandler((_, response) =>
        Effect.map(Clock.currentTimeNanos, (now) => {
          if (response.status !== status) return response
          span.attribute("http.response.status_code", status)
          span.end(now, answered ? Exit.failCause(answered) : Exit.succeed(response))
          return response
        })
      )

/** NodeHttpServer also ends the response normally when a shutdown interrupts its stream. */
export const cutIfInterrupted = <A, E>(stream: Stream.Stream<A, E>, request: HttpServerRequest): Stream.Stream<A, E> =>
  Stream.ensuringWith(stream, (exit) => (Exit.isInterrupted(exit) ? cutConnection(request) : Effect.void))

export const catchStreamCause = <A, E, E2>(
  stream: Stream.Stream<A, E>,
  f: (cause: Cause.Cause<E>) => Stream.Stream<A, E2>
): Stream.Stream<A, E2> => Stream.catchAllCause(stream, f)
