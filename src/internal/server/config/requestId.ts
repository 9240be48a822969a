import * as Option from "effect/Option"
import type { Fiber } from "../../compat/fiber.js"
import { type HttpServerRequest, parentSpanIn } from "../../compat/request.js"
import { serverSpan } from "../../compat/telemetry.js"
import { hookText } from "../../report/hooks.js"
import { attempt } from "../../wire/attempt.js"
import { isSaneRequestId, requestIdHeader } from "../../wire/requestId.js"
import type { LayerOptions } from "./options.js"

/**
 * Calls the `requestId` function. Users also pass id generators such as `nanoid` and `ulid`, whose optional parameter
 * is a size or a time and must not get the request. A function of length 0, such as `nanoid`, is first called without
 * the request, and any other with it. If that call fails, as `ulid` does, the other way is tried.
 */
const idFrom = (
  make: (...request: Array<HttpServerRequest>) => unknown,
  request: HttpServerRequest
): string | undefined => {
  const withRequest = () => make(request)
  const [likely, other] = make.length === 0 ? [make, withRequest] : [withRequest, make]
  try {
    const id = hookText(likely())
    if (id === undefined || isSaneRequestId(id) || make.length === 0) return id
  } catch {
    // A wrapper with a rest parameter has the length 0 too, and fails without the request.
  }
  return attempt(() => hookText(other()))
}

/** Where nothing is traced, all spans have the same id: "noop" in Effect, and zeros in OpenTelemetry. */
const realTraceId = (id: string | undefined) => (id === undefined || /^(noop|0+)$/.test(id) ? undefined : id)

/**
 * The trace id of the server's span. Without a tracer Effect 4 may open none, and the `traceparent` header is read
 * instead.
 */
const traceIdOf = (request: HttpServerRequest, fiber: Fiber): string | undefined =>
  realTraceId(serverSpan(fiber)?.traceId) ?? realTraceId(Option.getOrUndefined(parentSpanIn(request.headers))?.traceId)

/** The caller's id if it is sane, else that of the `requestId` option if it is, else a random one. */
export const requestIdFor = (
  request: HttpServerRequest,
  fiber: Fiber,
  { requestId }: LayerOptions
): string | undefined => {
  if (requestId === false) return undefined
  const incoming = request.headers[requestIdHeader]
  if (isSaneRequestId(incoming)) return incoming
  const own =
    typeof requestId === "function"
      ? idFrom(requestId, request)
      : requestId === "trace"
        ? traceIdOf(request, fiber)
        : undefined
  return isSaneRequestId(own) ? own : crypto.randomUUID()
}
