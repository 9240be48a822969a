import type { Fiber } from "#adapter/fiber.js"
import { counter } from "#adapter/telemetry.js"
import type { ApiError } from "../../errors/model.js"

const counters = new Map<string, (fiber: Fiber) => void>()

// Codes come from classes, so only a program that defines them without end could reach this.
const maxCounters = 2000

export const countFailure = (fiber: Fiber, { status, code, category }: ApiError): void => {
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
