// Gives the app the guarded request, and middleware further out its own again. `Effect.provideService` does the same,
// but a successful POST then costs about 2% more.
import { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as RuntimeFlags from "effect/RuntimeFlags"
import type { LayerConfig } from "./config/layerConfig.js"
import { guardedRequest } from "./endpoint/requestBody.js"
import { type App, serve, type ServeOptions } from "./failure/serve.js"

/** `FiberRef.set` compares two contexts service by service, unless their sizes differ. This entry makes them differ. */
const extraEntry = "effect-errdetail/Guarded"

const appContext: ServeOptions["appContext"] = (exchange, outside) => {
  const request = guardedRequest(exchange)
  if (request === undefined) return undefined
  return {
    context: Context.unsafeMake(new Map(outside.unsafeMap).set(HttpServerRequest.key, request).set(extraEntry, true)),
    restore: FiberRef.set(FiberRef.currentContext, outside)
  }
}

export const serveGuarded = <R>(app: App<unknown, R>, config: LayerConfig, options: ServeOptions): App<unknown, R> => {
  const served = serve(app, config, { ...options, appContext })
  // `HttpApp.toHandled` is uninterruptible. Elsewhere an interruption would skip `restore`.
  return Effect.withFiberRuntime((fiber, { runtimeFlags }) =>
    RuntimeFlags.interruptible(runtimeFlags)
      ? Effect.locally(served, FiberRef.currentContext, fiber.currentContext)
      : served
  )
}
