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
import { redactLeaves } from "../../report/redact.js"
import { foldForChannel } from "../channels/foldForChannel.js"
import { channelRulesOf } from "./channelRules.js"
import type { Exchange } from "./exchange.js"
import { reportFailed } from "./respond.js"

const reportBroken = (exchange: Exchange, fiber: Fiber, cause: Cause.Cause<unknown>): Effect.Effect<void> =>
  leavesOf(cause).every(isInterruption)
    ? Effect.void
    : Effect.flatMap(foldForChannel(cause, channelRulesOf(exchange)), ({ error, leaves }) =>
        reportFailed({ exchange, fiber, cause, leaves }, error, { wasCut: true })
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

export const watchBody = (exchange: Exchange, fiber: Fiber, response: HttpServerResponse): HttpServerResponse => {
  const { body } = response
  if (body._tag === "Raw")
    onNodeStreamError(body.body, (error) => runDetached(fiber, reportBroken(exchange, fiber, Cause.die(error))))
  if (body._tag !== "Stream") return response
  const onFailure = (cause: Cause.Cause<unknown>) =>
    reportBroken(exchange, fiber, cause).pipe(
      Effect.andThen(cutConnection(exchange.request)),
      // `HttpMiddleware.logger` prints the Cause too.
      Effect.andThen(Effect.failCause(causeOf(redactLeaves(leavesOf(cause))))),
      Stream.fromEffect
    )
  return withStream(response, cutIfInterrupted(catchStreamCause(body.stream, onFailure), exchange.request))
}
