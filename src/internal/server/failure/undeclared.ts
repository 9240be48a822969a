// Answers a Cause that no endpoint has answered: a crash, an undeclared failure, an interruption or an unknown route.
// On stock such a Cause travels on to the server, so its logger, its tracer and the service's middleware see a failure.
// To keep that so, this makes our response and then fails again, in a way that has the server send it.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { causeOf, leavesOf } from "../../compat/cause.js"
import { type Fiber, interruptionOfFiber } from "../../compat/fiber.js"
import { isByClient, isInterruption, type Leaf } from "../../compat/leaf.js"
import { type HttpServerResponse, isResponse, traceStatus } from "../../compat/response.js"
import { serverSpan } from "../../compat/telemetry.js"
import { answerToLeaf, significantLeaves } from "../../error/fold.js"
import { tellReporters } from "../../report/reporters.js"
import { attempt } from "../../wire/attempt.js"
import type { App, Exchange } from "./exchange.js"
import { failWithResponse, type FailWithResponse, replaceEmpty } from "./failWithResponse.js"
import { finish } from "./finish.js"
import { findForeignAnswers, isEmptyError } from "./foreign.js"
import { answerOutsideEndpoint } from "./ownErrors.js"
import { type Failed, respondWithoutFailure } from "./respond.js"
import { respondToCause } from "./respondToCause.js"

/** The failures of a request, where some have become defects on their way out of the endpoint. */
export interface Restored {
  /** What really went wrong, for the fold, the log and `onError`. */
  readonly happened: ReadonlyArray<Leaf>
  /** The same leaves in the form in which the server is to get them. */
  readonly outgoing: ReadonlyArray<Leaf>
  /** Those of `happened` that are not asked for a response even if they are Respondable, as they are not on stock. */
  readonly mayNotRespond: ReadonlyArray<Leaf>
  /** The values that the error reporters have had already. */
  readonly reported: ReadonlyArray<unknown>
}

export interface UndeclaredOptions {
  /** Ends the request once its response is made. By default it fails, and the server sends that response. */
  readonly failWithResponse?: FailWithResponse | undefined
  /** A shorter way for some Causes. It gives `undefined` for the others. */
  readonly directPath?: ((exchange: Exchange, fiber: Fiber, cause: Cause.Cause<unknown>) => App | undefined) | undefined
  /** On Effect 4, undoes what `dieOfUndeclared` has done to the leaves. */
  readonly restoreFailures?: ((exchange: Exchange, arrived: ReadonlyArray<Leaf>) => Restored | undefined) | undefined
}

const holdsResponse = ({ value }: Leaf): boolean => attempt(() => isResponse(value)) === true

/** Failing with a response is HttpServer's way to end a request early. That response only needs finishing. */
const endEarly = ({ exchange, fiber, leaves }: Failed): App =>
  Effect.forEach(leaves, (leaf) =>
    leaf._tag !== "Interrupt" && isResponse(leaf.value)
      ? Effect.map(finish(exchange, fiber, leaf.value), (value): Leaf => ({ _tag: leaf._tag, value }))
      : Effect.succeed(leaf)
  ).pipe(Effect.flatMap((finished) => Effect.failCause(causeOf(finished))))

/** `HttpServerError.causeResponse` answers an interruption with an empty 499 or 503, which ours replaces. */
const failInterrupted = /* @__PURE__ */ Effect.fnUntraced(function* ({
  exchange,
  fiber,
  cause,
  leaves
}: Failed): Effect.fn.Return<HttpServerResponse, unknown> {
  const leaf: Leaf = { _tag: "Interrupt", byClient: [...leaves, ...(yield* interruptionOfFiber)].some(isByClient) }
  const response = yield* respondWithoutFailure({ exchange, fiber, cause, leaves: [leaf] }, answerToLeaf(leaf))
  yield* replaceEmpty(yield* finish(exchange, fiber, response), [499, 503])
  return yield* Effect.failCause(cause)
})

/**
 * Whether the server has answered already. `HttpServer.serve` then adds the empty response that it has sent, as a last
 * defect, to the Cause that it gives to its `middleware` argument.
 */
const wasSent = (leaves: ReadonlyArray<Leaf>): boolean => {
  const last = leaves.at(-1)
  return last?._tag === "Die" && holdsResponse(last) && isEmptyError(last.value as HttpServerResponse)
}

const tooLate =
  "HttpErrors.middleware came after the response was sent. Apply it to the app itself, not as the middleware argument of serve."

const failWithAnswer = ({ exchange, fiber, cause, leaves }: Failed, options: UndeclaredOptions): App => {
  const arrived = leaves.filter((leaf) => !holdsResponse(leaf))
  const {
    happened = arrived,
    outgoing = arrived,
    mayNotRespond = [],
    reported = []
  } = options.restoreFailures?.(exchange, arrived) ?? {}
  const failed = {
    exchange,
    fiber,
    cause: happened === arrived ? cause : causeOf(happened),
    leaves: significantLeaves(happened)
  }

  const travelOn = (response: HttpServerResponse): App => {
    const all = exchange.faults ? [...outgoing, ...exchange.faults] : outgoing
    const isUnchanged = all.length === leaves.length && all.every((leaf, index) => leaf === leaves[index])
    const fail = options.failWithResponse ?? failWithResponse
    const observed =
      response.status < 500
        ? traceStatus(serverSpan(fiber), response.status, undefined)
        : tellReporters(all.filter(({ value }) => !reported.includes(value)))
    return Effect.flatMap(observed, () =>
      fail({ cause: isUnchanged ? cause : causeOf(all), leaves: all, response, fiber })
    )
  }
  const mayRespond = failed.leaves.filter((leaf) => !mayNotRespond.includes(leaf.splitFrom ?? leaf))
  const responded = Effect.flatMap(
    findForeignAnswers(mayRespond, (leaf) => answerOutsideEndpoint(leaf, exchange)),
    (foreign) => respondToCause(failed, foreign)
  )
  return Effect.flatMap(responded, (response) => Effect.flatMap(finish(exchange, fiber, response), travelOn))
}

export const failUndeclared = (
  exchange: Exchange,
  fiber: Fiber,
  cause: Cause.Cause<unknown>,
  options: UndeclaredOptions
): App => {
  const direct = options.directPath?.(exchange, fiber, cause)
  if (direct !== undefined) return direct
  const leaves = leavesOf(cause)
  const failed = { exchange, fiber, cause, leaves }
  if (leaves.length === 0) return failWithAnswer(failed, options)
  if (leaves.every(isInterruption)) return failInterrupted(failed)
  if (leaves.every((leaf) => isInterruption(leaf) || holdsResponse(leaf))) return endEarly(failed)
  if (wasSent(leaves)) return Effect.andThen(Effect.logError(tooLate, cause), Effect.failCause(cause))
  return failWithAnswer(failed, options)
}
