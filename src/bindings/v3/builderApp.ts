import type * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import * as Effect from "effect/Effect"
import type { App } from "../../features/serving/serve.js"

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
