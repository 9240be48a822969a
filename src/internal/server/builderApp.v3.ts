// The layer hooks into `HttpApiBuilder.Middleware`. A server that has another instance of it passes us by.
import type * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import * as Effect from "effect/Effect"
import { runDetached, runningFiber } from "../compat/fiber.js"
import type { App } from "./failure/serve.js"

/**
 * Puts a middleware outside all that `HttpApiBuilder.middleware` adds, which run in the order of the user's layers, and
 * right inside the builder's error encoder. Should the builder no longer run `retrieve`, it takes its turn among them.
 */
export const wrapBuilderApp = (
  service: HttpApiBuilder.Middleware["Type"],
  middleware: (app: App) => App
): Effect.Effect<void> => {
  let isOutermost = false
  const retrieve = Effect.map(service.retrieve, (inner) => {
    isOutermost = true
    return (app: App) => middleware(inner(app) as App)
  })
  Object.assign(service, { retrieve })
  return service.add((app) => (isOutermost ? app : middleware(app as App)))
}

const notAttached =
  "HttpErrors.layer is not attached to this server, so failures get empty answers. Provide it to HttpApiBuilder.api, in the same Layer as the server. Load effect-errdetail and @effect/platform there in the same way: both by import, or both by require."

/** `check` is to run for each request. It logs an error, once, unless `attach` has been called. */
export const watchAttachment = () => {
  let isSettled = false
  const attach = (): void => {
    isSettled = true
  }
  const check = Effect.sync(() => {
    const fiber = isSettled ? undefined : runningFiber()
    isSettled = true
    if (fiber) runDetached(fiber, Effect.logError(notAttached))
  })
  return { attach, check }
}
