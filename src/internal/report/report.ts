// What every channel does with a failure once the fold has answered it: count it, trace it, log it, call `onError`.
import * as Effect from "effect/Effect"
import type { Span } from "effect/Tracer"
import type { Fiber } from "../compat/fiber.js"
import type { Leaf } from "../compat/leaf.js"
import { counter, logsDebug } from "../compat/telemetry.js"
import type { ApiError } from "../error/model.js"
import { askHook, callOnError } from "./hooks.js"
import { isLevel, type Level, logLeaves } from "./log.js"

/** The level of a failure's log line. With `"none"` there is no line. */
export type LogLevel = "error" | "warning" | "info" | "debug" | "none"

/** The `logLevel` option. `undefined` keeps the default: `"error"` for a 5xx, and `"debug"` for a 4xx. */
export type ChooseLogLevel = (error: ApiError) => LogLevel | undefined

/** The call that has failed. */
export interface Origin {
  /** The HTTP method, or `RPC`. */
  readonly method: string
  /** The route's pattern or the RPC's tag, if one matched. */
  readonly route: string | undefined
  readonly requestId: string | undefined
}

interface Incident {
  readonly span: Span | undefined
  /** The fold's answer. */
  readonly error: ApiError
  /** What went wrong, for the log. */
  readonly leaves: ReadonlyArray<Leaf>
  /** A function, because most failures are a 4xx that nothing logs. */
  readonly origin: () => Origin
  /** Calls the user's hook. */
  readonly onError: (() => unknown) | undefined
  readonly logLevel?: ChooseLogLevel | undefined
  /** The caller got no answer, only a cut connection. By default that is logged as an error, whatever the status. */
  readonly wasCut?: boolean | undefined
}

const counters = new Map<string, (fiber: Fiber) => void>()

// Bounds the metric's labels. Codes come from classes, so only a program that defines classes without end reaches it.
const maxCounters = 2000

const countFailure = (fiber: Fiber, { status, code, category }: ApiError): void => {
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

const logAt = (fiber: Fiber, chosen: LogLevel | undefined, incident: Incident): Effect.Effect<void> => {
  const { error, leaves, origin, wasCut } = incident
  const { status, code, category } = error
  const level = chosen ?? (status >= 500 || wasCut ? "error" : "debug")
  if (level === "none" || (level === "debug" && !logsDebug(fiber))) return Effect.void
  const { method, route = "unmatched", requestId } = origin()
  const heading = `${method} ${route} ${wasCut ? "broke off" : "failed"} with ${status} ${code}`
  const annotations = { ...(requestId !== undefined && { requestId }), method, route, status, code, category }
  return Effect.annotateLogs(logLeaves(level, heading, leaves), annotations)
}

const readLevel = (result: unknown): Level | "none" => {
  if (isLevel(result) || result === "none") return result
  const given = typeof result === "string" ? JSON.stringify(result) : `a value of type ${typeof result}`
  throw new Error(`It gave ${given}, and must give "error", "warning", "info", "debug", "none" or undefined.`)
}

const logOf = (fiber: Fiber, incident: Incident): Effect.Effect<void> => {
  const { error, logLevel } = incident
  if (logLevel === undefined) return logAt(fiber, undefined, incident)
  return Effect.flatMap(
    askHook("logLevel", () => logLevel(error), readLevel),
    (chosen) => logAt(fiber, chosen, incident)
  )
}

/** Reports one failure. It never fails. */
export const report = (fiber: Fiber, incident: Incident): Effect.Effect<void> =>
  Effect.suspend(() => {
    const { span, error, onError } = incident
    countFailure(fiber, error)
    span?.attribute("error.type", error._tag)
    span?.attribute("error.code", error.code)
    const log = logOf(fiber, incident)
    // The log comes first, so that a hook which hangs the process cannot lose it.
    return onError ? Effect.flatMap(log, () => callOnError(fiber, onError)) : log
  })
