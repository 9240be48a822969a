// A failure that an endpoint does not declare leaves it as a defect. HttpApiBuilder would try to encode the failure, and
// die with the SchemaError of that attempt, which would take its place in the span, the log and the error reporters. So
// we make the defect, of the failure itself, and note what it was for the fold further out.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { isIgnored } from "effect/ErrorReporter"
import { HttpApiSchemaError } from "effect/http-api/HttpApiError"
import { causeOf, leavesOf } from "../../compat/cause.js"
import { type Fiber, interruptionOfFiber } from "../../compat/fiber.js"
import { isInterruption, type Leaf } from "../../compat/leaf.js"
import { isResponse } from "../../compat/response.js"
import { hasReporters } from "../../compat/telemetry.js"
import { answerToFailure } from "../../error/fold.js"
import { isApiError } from "../../error/model.js"
import { withValue } from "../../report/logged.js"
import { ignoredLeaf } from "../../report/reporters.js"
import { attempt } from "../../wire/attempt.js"
import type { App, Exchange } from "../failure/exchange.js"
import { beforeBuilderReports } from "../failure/observers.js"
import type { Restored } from "../failure/undeclared.js"

/** One leaf of the Cause that leaves an endpoint, in each of its forms. */
interface Departure {
  /** The leaf as the handler or its middleware failed with it. */
  readonly happened: Leaf
  /** The same value as a defect. */
  readonly defect: Leaf
  /** What middleware sees: the defect, or a view of it that the reporters skip. */
  readonly seen: Leaf
  readonly isReported: boolean
}

const Departures = Symbol.for("effect-errdetail/Departures")

type Noted = Exchange & { [Departures]?: ReadonlyArray<Departure> }

const undeclaredResponse = "The handler failed with an HttpServerResponse. Succeed with it instead."

/**
 * A failure as a defect. If the failure is an HttpServerResponse, an Error stands for it: the server sends a response
 * that it finds in a defect, where on stock this failure is a 500.
 */
const toDefect = (leaf: Leaf): Leaf =>
  leaf._tag === "Fail"
    ? withValue(
        { ...leaf, _tag: "Die" },
        attempt(() => isResponse(leaf.value)) ? new Error(undeclaredResponse) : leaf.value
      )
    : leaf

/** HttpApiSchemaError also stands for a response that fails its schema, under the two kinds that are left out here. */
export const isRefusedRequest = (u: unknown): u is HttpApiSchemaError =>
  attempt(() => u instanceof HttpApiSchemaError && u.kind !== "Body" && u.kind !== "ResponseHeaders") === true

/** A refused request or a 4xx of ours is an expected outcome, whether or not it is declared. */
const isExpected = ({ _tag, value }: Leaf): boolean =>
  isRefusedRequest(value) ||
  attempt(() => isIgnored(value) || (_tag === "Fail" && isApiError(value) && answerToFailure(value).status < 500)) ===
    true

/** Fails with the Cause's failures as defects, and notes on the exchange what they were. */
export const dieOfUndeclared = (
  exchange: Noted,
  fiber: Fiber,
  cause: Cause.Cause<unknown>
): Effect.Effect<never, unknown> => {
  const all = leavesOf(cause)
  // The direct path: HttpApiBuilder itself dies of a refused request, and since 4.0.1 does not report it.
  const only = all.length === 1 ? all[0] : undefined
  if (only !== undefined && isRefusedRequest(only.value) && isIgnored(only.value)) {
    const defect: Leaf = { _tag: "Die", value: only.value }
    exchange[Departures] = [{ happened: only, defect, seen: defect, isReported: false }]
    return Effect.failCause(cause)
  }
  // When a Cause has failures and no defect, HttpApiBuilder's `Effect.catch` drops its interruptions, and so does this.
  const onlyFails = all.some(({ _tag }) => _tag === "Fail") && !all.some(({ _tag }) => _tag === "Die")
  const leaves = onlyFails ? all.filter((leaf) => !isInterruption(leaf)) : all
  const defects = leaves.map(toDefect)
  const depart = (seen: ReadonlyArray<Leaf>, isReported: boolean) => {
    exchange[Departures] = leaves.map((happened, index) => ({
      happened,
      defect: defects[index] ?? happened,
      seen: seen[index] ?? happened,
      isReported
    }))
    return Effect.failCause(causeOf(seen))
  }
  if (!hasReporters(fiber)) return depart(defects, false)
  if (leaves.every(isExpected))
    return depart(
      defects.map((leaf) => (isIgnored(leaf.value) ? leaf : ignoredLeaf(leaf))),
      false
    )
  return Effect.flatMap(beforeBuilderReports(fiber, defects), (seen) => depart(seen, true))
}

/**
 * In a fiber that has been interrupted, as when the client leaves, Effect skips every `catchCause`, and so ours too. But
 * HttpApiBuilder's `Effect.withErrorReporting` still runs, and would report a dying finalizer's defect unredacted.
 */
export const dieOfUndeclaredIfInterrupted = (app: App, exchange: Noted, fiber: Fiber): App => {
  const onFailure = (cause: Cause.Cause<unknown>) =>
    exchange[Departures] !== undefined || leavesOf(cause).every(isInterruption)
      ? Effect.failCause(cause)
      : Effect.flatMap(interruptionOfFiber, ({ length }) =>
          length === 0 ? Effect.failCause(cause) : dieOfUndeclared(exchange, fiber, cause)
        )
  return Effect.uninterruptibleMask((restore) => Effect.catchCause(restore(app), onFailure))
}

/**
 * Finds what each defect that has arrived at `serve` was when it left the endpoint. They are matched by value, since
 * the router's middleware may have recovered from some of them, or added others.
 */
export const restoreFailures = (exchange: Noted, arrived: ReadonlyArray<Leaf>): Restored | undefined => {
  const departures = exchange[Departures]
  if (departures === undefined) return undefined
  const left = [...departures]
  const matches = arrived.map((leaf) => {
    const index = left.findIndex(({ seen }) => seen._tag === leaf._tag && Object.is(seen.value, leaf.value))
    return index < 0 || isInterruption(leaf) ? undefined : left.splice(index, 1)[0]
  })
  const hasDefect = departures.some(({ happened }) => happened._tag === "Die")
  return {
    happened: arrived.map((leaf, index) => matches[index]?.happened ?? leaf),
    outgoing: arrived.map((leaf, index) => matches[index]?.defect ?? leaf),
    mayNotRespond: hasDefect ? [] : matches.flatMap((match) => match?.happened ?? []),
    reported: departures.filter(({ isReported }) => isReported).map(({ defect }) => defect.value)
  }
}
