// One service, stock or bound, in each of the ways that Effect 4 has to serve it.
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { Context, Effect, Layer, Logger, Redacted, Schema, SchemaGetter } from "effect"
import { HttpErrors } from "effect-errdetail/v4"
import { HttpMiddleware, HttpRouter, HttpServerRespondable, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiMiddleware, HttpApiSchema } from "effect/http-api"
import { apiOf, listen, security } from "./harness.js"

export const ways = ["router", "web", "plain"]

export const payloads = {
  json: (schema) => schema,
  form: (schema) => schema.pipe(HttpApiSchema.asFormUrlEncoded()),
  multipart: (schema) => schema.pipe(HttpApiSchema.asMultipart()),
  text: (schema) => schema.pipe(HttpApiSchema.asText()),
  bytes: (check) => Schema.Uint8Array.check(Schema.makeFilter(check)).pipe(HttpApiSchema.asUint8Array())
}

export const effectfulCheck = (schema, check) =>
  schema.pipe(Schema.decode({ decode: SchemaGetter.checkEffect(check), encode: SchemaGetter.passthrough() }))

/** A value that middleware gives to the fiber, and that has a default outside it. */
export const fiberLocal = (initial) => {
  const ref = Context.Reference(`Local/${crypto.randomUUID()}`, { defaultValue: () => initial })
  return { get: Effect.service(ref), provide: (effect, value) => Effect.provideService(effect, ref, value) }
}

export const tuple = (...items) => Schema.Tuple(items)
export const strictly = (endpoint) => endpoint.annotate(HttpApi.PayloadParseOptions, { onExcessProperty: "error" })

export const respondable = (response) => ({ [HttpServerRespondable.symbol]: () => Effect.succeed(response) })

export const handMadeDecodeError = undefined

const names = { Fail: "failure", Die: "defect", Interrupt: "interruption" }

export const leavesOf = (cause) => cause.reasons.map((reason) => [names[reason._tag], reason.error ?? reason.defect])

export const isResponse = HttpServerResponse.isHttpServerResponse

export const catchDefect = Effect.catchDefect

const ownSchemaHandler = (app) =>
  Effect.catchTag(app, "HttpApiSchemaError", ({ kind, cause }) =>
    HttpServerResponse.json({ own: { kind, message: cause.message } }, { status: 422 })
  )

const cors = HttpMiddleware.cors({ allowedOrigins: ["https://a.example", "https://b.example"] })

class Own extends HttpApiMiddleware.Service()("Own") {}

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
  const own = (app) => around(features.includes("cors") ? cors(app) : app)
  const global = HttpRouter.middleware((app) => watch("router")(own(app)), { global: true })
  const options = { middleware: watch("server"), disableLogger: true, disableListenLog: true }
  if (way === "plain") {
    const routes = endpoints.map(({ method, path, identifier }) =>
      HttpRouter.add(method, path, (request) => handlers[identifier]({ request, isPlain: true }))
    )
    const ours = bound ? HttpRouter.middleware(HttpErrors.middleware(), { global: true }) : Layer.empty
    // The service's own middleware is added first, and so is outside ours.
    return listen(
      HttpRouter.serve(Layer.mergeAll(...routes).pipe(Layer.provide(ours), Layer.provide(global)), options),
      { logLevel: "None" }
    )
  }

  const auth =
    features.includes("security") &&
    security("bearer", unauthorized, (token) => (Redacted.value(token) === "bad" ? new unauthorized() : Effect.void))
  const stock = apiOf(endpoints, auth).middleware(Own)
  const api = bound ? HttpErrors.api(stock) : stock
  const group = HttpApiBuilder.group(api, "main", (builder) =>
    endpoints.reduce(
      (each, { identifier: name }) => each[name.endsWith("Raw") ? "handleRaw" : "handle"](name, handlers[name]),
      builder
    )
  )
  const app = [
    group,
    Layer.succeed(Own, (inner) =>
      (features.includes("schema handler") ? ownSchemaHandler : (each) => each)(watch("endpoint")(inside(inner)))
    ),
    auth ? auth.layer : Layer.empty,
    bound ? HttpErrors.layer(api) : Layer.empty,
    HttpRouter.middleware(watch("route")).layer,
    global
  ].reduce((each, layer) => Layer.provide(each, layer), HttpApiBuilder.layer(api))
  if (way === "router") return listen(HttpRouter.serve(app, options), { logLevel: "None" })
  const { handler, dispose } = HttpRouter.toWebHandler(
    Layer.provideMerge(app, [NodeHttpServer.layerHttpServices, Logger.layer([])]),
    options
  )
  return { handler, close: dispose }
}
