import type { Fiber } from "#adapter/fiber.js"
import { counter } from "#adapter/telemetry.js"
import type { ApiError } from "../../errors/model.js"

type Increment = (fiber: Fiber) => void

/** By code, then by status. One key made of both would have to be joined and hashed for each failure. */
const counters = new Map<string, Map<number, Increment>>()

// Codes come from classes, so only a program that defines them without end could reach this.
const maxCodes = 2000

export const countFailure = (fiber: Fiber, { status, code, category }: ApiError): void => {
  const label = counters.size < maxCodes || counters.has(code) ? code : "OTHER"
  const byStatus = counters.get(label) ?? new Map<number, Increment>()
  let increment = byStatus.get(status)
  if (increment === undefined) {
    increment = counter("http_server_errors_total", "Failed requests", {
      code: label,
      category,
      status: String(status)
    })
    counters.set(label, byStatus.set(status, increment))
  }
  increment(fiber)
}
