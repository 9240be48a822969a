import type * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import * as ErrorReporter from "effect/ErrorReporter"
import * as LogLevel from "effect/LogLevel"
import * as Metric from "effect/Metric"
import * as References from "effect/References"
import * as Tracer from "effect/Tracer"
import type { Fiber } from "./fiber.js"
import { enclosingServerSpan } from "./serverSpan.js"

export const logsDebug = (fiber: Fiber): boolean =>
  !LogLevel.isGreaterThan(fiber.getRef(References.MinimumLogLevel), "Debug")

export const currentSpan = (fiber: Fiber): Tracer.AnySpan | undefined =>
  Context.getOrUndefined(fiber.context, Tracer.ParentSpan)

export const serverSpan = (fiber: Fiber): Tracer.Span | undefined => enclosingServerSpan(currentSpan(fiber))

/** Makes a `Metric.counter` with these labels, and gives a function that increments it. */
export const counter = (name: string, description: string, attributes: Readonly<Record<string, string>>) => {
  const metric = Metric.counter(name, { description, incremental: true, attributes })
  return (fiber: Fiber): void => metric.updateUnsafe(1, fiber.context)
}

export const hasReporters = (fiber: Fiber): boolean => fiber.getRef(ErrorReporter.CurrentErrorReporters).size > 0

/** A Cause that has been answered no longer reaches the reporters by itself. */
export const sendToReporters = (cause: Cause.Cause<unknown>): Effect.Effect<void> => ErrorReporter.report(cause)

export const ignoredByReporters: object = { [ErrorReporter.ignore]: true }
