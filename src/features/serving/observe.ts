import { causeOf } from "#adapter/runtime.js"
import { counter, type Fiber, logsDebug, report, routeInContext, serverSpan } from "#adapter/server.js"
import { flatten } from "#core/rope.js"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { causeChain } from "../../errors/algebra.js"
import { describe } from "../../errors/describe.js"
import type { Leaf } from "../../adapters/leaf.js"
import { type ApiError, isApiError } from "../../errors/model.js"
import { isRejection } from "../../errors/rejection.js"
import { withoutStack } from "../../errors/stack.js"
import { trailOf } from "../../errors/trail.js"
import { type Exchange, matchOf } from "./exchange.js"

export const routePattern = (exchange: Exchange, fiber: Fiber): string | undefined =>
  routeInContext(fiber) ?? exchange.endpoint?.path ?? matchOf(exchange)?.handler.path

/** A Rejection is only an envelope; the log should show the error inside it. */
const forLog = (leaf: Leaf): Leaf => (isRejection(leaf.value) ? { _tag: "Fail", value: leaf.value.error } : leaf)

/** The leaves, and after them the errors that lost to one of them in a `combine`. */
const withCombined = (leaves: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> => {
  const all = leaves.map(forLog)
  const seen = new Set<ApiError>()
  for (const { value } of all) {
    for (const error of causeChain(value).filter(isApiError)) {
      for (const other of flatten(trailOf(error).others)) {
        if (!seen.has(other)) all.push({ _tag: "Fail", value: other })
        seen.add(other)
      }
    }
  }
  return all
}

const lineOf = (leaf: Leaf): string => {
  if (leaf._tag === "Interrupt") return leaf.byClient ? "the client went away" : "interrupted"
  const remote = causeChain(leaf.value)
    .filter(isApiError)
    .find((error) => error.remote !== undefined)?.remote
  const origin =
    remote &&
    ` (another service answered ${remote.status} ${remote.code ?? remote.body}, request ${remote.requestId ?? "unknown"})`
  return describe(leaf.value) + (origin ?? "")
}

/** Messages hold users' text, which must not start a log line of its own or drive a terminal. */
const escapeControls = (text: string): string =>
  text.replace(/[\p{Cc}\u2028\u2029]/gu, (char) =>
    char === "\n" ? "\\n" : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`
  )

/** What a failure is logged and counted under. */
export interface Outcome {
  readonly status: number
  readonly code: string
  readonly category: string
  readonly _tag: string
}

const counters = new Map<string, (fiber: Fiber) => void>()

// Codes come from classes, so only a program that defines them without end could reach this.
const maxCounters = 2000

const count = (fiber: Fiber, { status, code, category }: Outcome): void => {
  const label = counters.size < maxCounters || counters.has(`${status} ${code}`) ? code : "OTHER"
  const key = `${status} ${label}`
  let increment = counters.get(key)
  if (increment === undefined) {
    increment = counter("http_server_errors_total", "Failed requests", {
      code: label,
      category,
      status: String(status)
    })
    counters.set(key, increment)
  }
  increment(fiber)
}

/** The request succeeds as an Effect once it has its answer, so its span has to be told otherwise. */
const markSpan = (fiber: Fiber, outcome: Outcome, failure: string | undefined): void => {
  const span = serverSpan(fiber)
  if (span === undefined) return
  span.attribute("error.type", outcome._tag)
  span.attribute("error.code", outcome.code)
  if (failure === undefined) return
  const end = span.end.bind(span)
  span.end = (time) => end(time, Exit.fail(withoutStack(() => new Error(failure))))
}

/** Counts and traces one failure, and gives the effect that logs it, if any. `isFault` says that it is the server's. */
export const observe = (
  exchange: Exchange,
  fiber: Fiber,
  outcome: Outcome,
  leaves: ReadonlyArray<Leaf>,
  isFault = outcome.status >= 500
): Effect.Effect<void> | undefined => {
  count(fiber, outcome)
  if (!isFault && !logsDebug(fiber)) {
    markSpan(fiber, outcome, undefined)
    return undefined
  }
  const { status, code, category } = outcome
  const { method } = exchange.request
  const route = routePattern(exchange, fiber) ?? "unmatched"
  const all = withCombined(leaves)
  const message = escapeControls(`${method} ${route} failed with ${status} ${code}: ${all.map(lineOf).join("; ")}`)
  const cause = causeOf(all)
  const log = isFault ? Effect.logError : Effect.logDebug
  markSpan(fiber, outcome, isFault ? message : undefined)
  // Effect cannot print every Cause: a cycle or a getter that throws stops it. The message still has the text.
  const logged = orElse(log(message, cause), () => orElse(log(message), () => Effect.void))
  const annotations = {
    ...(exchange.id !== undefined && { requestId: exchange.id }),
    method,
    route,
    status,
    code,
    category
  }
  return Effect.andThen(
    Effect.annotateLogs(logged, annotations),
    isFault ? orElse(report(cause), () => Effect.void) : Effect.void
  )
}

const orElse = (effect: Effect.Effect<void>, fallback: () => Effect.Effect<void>): Effect.Effect<void> =>
  Effect.matchCauseEffect(effect, { onSuccess: () => Effect.void, onFailure: fallback })
