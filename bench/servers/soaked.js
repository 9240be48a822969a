// The soak test's service: an endpoint for each way to fail.
import { createServer } from "node:http"
import { Effect, Schema, Stream } from "effect"
import { details } from "../answer.js"
import { offer, settings } from "./control.js"

const { loadLibrary, serve, stockError } = await import(`./effect${settings.effect}.js`)
const { ApiError, Errors, HttpErrors, Wire } = await loadLibrary()
const { eventStream, HttpServerResponse, rpcRoute } = await import(`./channels${settings.effect}.js`)

const secret = "private"
const cycle = { big: 1n, error: new Error(secret) }
cycle.self = cycle

const failing = (make) => ({ handle: () => Effect.suspend(make) })
const seen = { errorLines: 0, cancelled: 0 }

const NoShelf = stockError("NoShelf", { shelf: Schema.Int }, 404)
const breakingAfter = (first) => Stream.concat(Stream.make(first), Stream.fromEffect(Effect.die(new Error(secret))))

const endpoints = {
  adopted: { errors: [NoShelf], handle: () => Effect.fail(new NoShelf({ shelf: 4 })) },
  bytes: { handle: () => Effect.succeed(HttpServerResponse.stream(breakingAfter(Buffer.from("first")))) },
  ...(eventStream && { events: { success: eventStream, handle: () => Effect.succeed(breakingAfter(1)) } }),
  success: { handle: () => Effect.succeed("ok") },
  user: { payload: Schema.Struct({ name: Schema.String, age: Schema.Int }), handle: () => Effect.succeed("ok") },
  declared: { errors: [Errors.NotFound], handle: () => Effect.fail(new Errors.NotFound({ details: details() })) },
  undeclared: failing(() => Effect.fail(ApiError.wrap(new Errors.Unauthenticated(), secret))),
  parallel: failing(() =>
    ApiError.validate([Effect.fail(new Errors.Required()), Effect.fail(new Errors.Locked())], { concurrency: 2 })
  ),
  meta: failing(() => Effect.fail(new Errors.Conflict({ details: [{ meta: cycle }] }))),
  defect: failing(() => Effect.die(new Error(secret))),
  finalizer: failing(() => Effect.ensuring(Effect.fail(new Errors.NotFound()), Effect.die(new Error(secret)))),
  response: { success: Schema.Int, handle: () => Effect.succeed(secret) },
  upstream: failing(() => Effect.fail(Wire.decode({ status: 401, body: secret }))),
  timeout: failing(() => Effect.timeout(Effect.never, 1)),
  hang: failing(() => Effect.all([Effect.never, Effect.never], { concurrency: 2 }))
}

const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed)

serve(offer(createServer(), { heap, seen: () => seen }), endpoints, {
  HttpErrors,
  adopt: true,
  more: rpcRoute({
    crash: () => Effect.die(new Error(secret)),
    refuse: () => Effect.fail(new Errors.Locked({ cause: new Error(secret) }))
  }),
  maxBodySize: 1000,
  onLog: (line) => void (seen.errorLines += /level=error/i.test(line)),
  options: { onError: (error) => void (seen.cancelled += error.status === 499) }
})
