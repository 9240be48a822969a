import type * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as LogLevel from "effect/LogLevel"
import * as Metric from "effect/Metric"
import * as MetricKey from "effect/MetricKey"
import * as MetricLabel from "effect/MetricLabel"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import type { Fiber } from "./fiber.js"
import { enclosingServerSpan } from "./serverSpan.js"

export const logsDebug = (fiber: Fiber): boolean =>
  LogLevel.lessThanEqual(fiber.getFiberRef(FiberRef.currentMinimumLogLevel), LogLevel.Debug)

export const currentSpan = (fiber: Fiber): Tracer.AnySpan | undefined =>
  Option.getOrUndefined(Context.getOption(fiber.currentContext, Tracer.ParentSpan))

export const serverSpan = (fiber: Fiber): Tracer.Span | undefined => enclosingServerSpan(currentSpan(fiber))

/** Makes a `Metric.counter` with these labels, and gives a function that increments it. */
export const counter = (name: string, description: string, labels: Readonly<Record<string, string>>) => {
  // In the key, the labels are hashed once and not for each update.
  const tags = Object.entries(labels).map(([key, value]) => MetricLabel.make(key, value))
  const metric = Metric.fromMetricKey(
    MetricKey.taggedWithLabels(MetricKey.counter(name, { description, incremental: true }), tags)
  )
  return (fiber: Fiber): void => metric.unsafeUpdate(1, fiber.getFiberRef(FiberRef.currentMetricLabels))
}

/** Effect 3 has no error reporters. */
export const hasReporters = (_fiber: Fiber): boolean => false

export const sendToReporters = (_cause: Cause.Cause<unknown>): Effect.Effect<void> => Effect.void

export const ignoredByReporters: object = {}
