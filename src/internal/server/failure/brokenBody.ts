// A body that fails after the response has begun can get no answer. The connection is cut, and the failure is reported.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { hasProperty } from "effect/Predicate"
import * as Stream from "effect/Stream"
import { causeOf, leavesOf } from "../../compat/cause.js"
import { type Fiber, runDetached } from "../../compat/fiber.js"
import { isInterruption } from "../../compat/leaf.js"
import {
  catchStreamCause,
  cutConnection,
  cutIfInterrupted,
  type HttpServerResponse,
  withStream
} from "../../compat/response.js"
import { hasReporters } from "../../compat/telemetry.js"
import { redactLeaves } from "../../report/redact.js"
import { ignoredLeaf, tellReporters } from "../../report/reporters.js"
import { foldForChannel } from "../channels/foldForChannel.js"
import { channelRulesOf } from "./channelRules.js"
import type { Exchange } from "./exchange.js"
import { showToSpan } from "./observers.js"
import { reportFailed } from "./respond.js"

const reportBroken = (exchange: Exchange, fiber: Fiber, cause: Cause.Cause<unknown>): Effect.Effect<void> =>
  leavesOf(cause).every(isInterruption)
    ? Effect.void
    : Effect.flatMap(foldForChannel(cause, channelRulesOf(exchange)), ({ error, leaves }) =>
        reportFailed({ exchange, fiber, cause, leaves }, error, { wasCut: true }).pipe(
          // On Effect 4, `HttpMiddleware.tracer` records a Cause only for a 5xx, and the status that was sent is a
          // success.
          Effect.andThen(showToSpan(fiber, leaves, 500)),
          Effect.andThen(tellReporters(leaves))
        )
      )

/** A Node stream is piped outside Effect, so its failure shows only as an event. */
const onNodeStreamError = (body: unknown, listener: (error: unknown) => void): void => {
  if (typeof body !== "object" || !hasProperty(body, "once") || typeof body.once !== "function") return
  body.once("error", (error: unknown) => {
    const hasClientLeft =
      hasProperty(error, "code") && (error.code === "ERR_STREAM_PREMATURE_CLOSE" || error.code === "ABORT_ERR")
    if (!hasClientLeft) listener(error)
  })
}

/**
 * The Cause that the stream goes on to fail with. The server logs, traces and reports it too, so it is redacted, and
 * marked as one that the reporters have had.
 */
const causeForServer = (fiber: Fiber, cause: Cause.Cause<unknown>): Cause.Cause<unknown> => {
  // `HttpMiddleware.tracer` records any Cause that holds an interruption, so the span would get the failures twice.
  const failures = leavesOf(cause).filter((leaf) => !isInterruption(leaf))
  if (failures.length === 0) return cause
  const safe = redactLeaves(failures)
  return causeOf(hasReporters(fiber) ? safe.map(ignoredLeaf) : safe)
}

export const watchBody = (exchange: Exchange, fiber: Fiber, response: HttpServerResponse): HttpServerResponse => {
  const { body } = response
  if (body._tag === "Raw")
    onNodeStreamError(body.body, (error) => runDetached(fiber, reportBroken(exchange, fiber, Cause.die(error))))
  if (body._tag !== "Stream") return response
  const onFailure = (cause: Cause.Cause<unknown>) =>
    reportBroken(exchange, fiber, cause).pipe(
      Effect.andThen(cutConnection(exchange.request)),
      Effect.andThen(Effect.failCause(causeForServer(fiber, cause))),
      Stream.fromEffect
    )
  return withStream(response, cutIfInterrupted(catchStreamCause(body.stream, onFailure), exchange.request))
}
