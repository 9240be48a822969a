// One service, stock or bound, in each of the ways that Effect 3 has to serve it.
import * as Platform from "@effect/platform"
import { NodeHttpServer } from "@effect/platform-node"
import { Cause, Effect, FiberRef, Layer, Logger, Option, Redacted, Schema } from "effect"
import { HttpErrors } from "effect-errdetail"
import { apiOf, listen, security } from "./harness.js"

const { HttpApiBuilder, HttpApiError, HttpApiSchema, HttpLayerRouter, HttpRouter, HttpServer } = Platform
const { HttpServerRequest, HttpServerRespondable, HttpServerResponse } = Platform

export const ways = ["builder", "router", "web", "plain"]

export const payloads = {
  json: (schema) => schema,
  form: (schema) => HttpApiSchema.withEncoding(schema, { kind: "UrlParams" }),
  multipart: (schema) => HttpApiSchema.Multipart(schema),
  text: (schema) => HttpApiSchema.withEncoding(schema, { kind: "Text" }),
  bytes: (check) =>
    HttpApiSchema.withEncoding(Schema.Uint8ArrayFromSelf.pipe(Schema.filter(check)), { kind: "Uint8Array" })
}

export const effectfulCheck = (schema, check) => schema.pipe(Schema.filterEffect(check))

/** A value that middleware gives to the fiber, and that has a default outside it. */
export const fiberLocal = (initial) => {
  const ref = FiberRef.unsafeMake(initial)
  return { get: FiberRef.get(ref), provide: (effect, value) => Effect.locally(effect, ref, value) }
}

export const tuple = (...items) => Schema.Tuple(...items)
export const strictly = (endpoint) =>
  endpoint.setPayload(
    Option.getOrThrow(endpoint.payloadSchema).annotations({ parseOptions: { onExcessProperty: "error" } })
  )

export const respondable = (response) => ({ [HttpServerRespondable.symbol]: () => Effect.succeed(response) })

export const handMadeDecodeError = () => new HttpApiError.HttpApiDecodeError({ issues: [], message: "by hand" })

export const leavesOf = (cause) => [
  ...Array.from(Cause.failures(cause), (value) => ["failure", value]),
  ...Array.from(Cause.defects(cause), (value) => ["defect", value]),
  ...(Cause.isInterrupted(cause) ? [["interruption"]] : [])
]

export const isResponse = HttpServerResponse.isServerResponse

export const catchDefect = Effect.catchAllDefect

const ownSchemaHandler = (app) =>
  Effect.catchTag(app, "HttpApiDecodeError", ({ issues, message }) =>
    HttpServerResponse.json({ own: { issues, message } }, { status: 422 })
  )

const cors = Platform.HttpMiddleware.cors({ allowedOrigins: ["https://a.example", "https://b.example"] })

/** `watch(level)` is middleware that notes the Exit. `around` is the service's own middleware, and `inside` its innermost. */
export const startService = ({
  bound,
  way,
  endpoints,
  handlers,
  watch,
  around = (app) => app,
  inside = (app) => app,
  features = [],
  unauthorized
}) => {
  const own = (app) => {
    const handled = features.includes("schema handler") ? ownSchemaHandler(app) : app
    return around(features.includes("cors") ? cors(handled) : handled)
  }
  const server = watch("server")
  if (way === "plain") {
    const request = HttpServerRequest.HttpServerRequest
    const router = endpoints.reduce(
      (each, { method, path, name }) =>
        HttpRouter.route(method)(
          each,
          path,
          Effect.flatMap(request, (request) => handlers[name]({ request, isPlain: true }))
        ),
      HttpRouter.empty
    )
    const app = router.pipe(watch("router"), bound ? HttpErrors.middleware() : (app) => app, own, watch("outside"))
    return listen(HttpServer.serve(app, server), { logLevel: "None" })
  }

  const auth =
    features.includes("security") &&
    security("bearer", unauthorized, (token) => (Redacted.value(token) === "bad" ? new unauthorized() : Effect.void))
  const stock = apiOf(endpoints, auth)
  const api = bound ? HttpErrors.api(stock) : stock
  const group = HttpApiBuilder.group(api, "main", (builder) =>
    endpoints.reduce(
      (each, { name }) => each[name.endsWith("Raw") ? "handleRaw" : "handle"](name, handlers[name]),
      builder
    )
  )
  const provided = [group, auth ? auth.layer : Layer.empty, bound ? HttpErrors.layer(api) : Layer.empty]
  const provideAll = (root, more) => [...provided, ...more].reduce((each, layer) => Layer.provide(each, layer), root)

  if (way === "router") {
    const app = provideAll(HttpLayerRouter.addHttpApi(api), [
      HttpLayerRouter.middleware((app) => watch("route")(inside(app))).layer,
      HttpLayerRouter.middleware((app) => watch("router")(own(app)), { global: true })
    ])
    return listen(HttpLayerRouter.serve(app, { middleware: server, disableLogger: true, disableListenLog: true }), {
      logLevel: "None"
    })
  }
  const app = provideAll(HttpApiBuilder.api(api), [
    HttpApiBuilder.middleware((inner) => watch("outside")(own(watch("api")(inside(inner)))))
  ])
  if (way === "builder") return listen(Layer.provide(HttpApiBuilder.serve(server), app), { logLevel: "None" })
  const context = Layer.mergeAll(app, NodeHttpServer.layerContext, Logger.remove(Logger.defaultLogger))
  const { handler, dispose } = HttpApiBuilder.toWebHandler(context, { middleware: server })
  return { handler, close: dispose }
}
