// Lets the tests say the same thing to either version of Effect. This is the side of Effect 4.
import { createServer } from "node:http"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import {
  ByteSize,
  Cause,
  Effect,
  ErrorReporter,
  Exit,
  Layer,
  Logger,
  Metric,
  References,
  Schema,
  Scope,
  Tracer
} from "effect"
import { HttpErrors } from "effect-errdetail/v4"
import * as Http from "effect/http"
import * as Api from "effect/http-api"
import { TestClock } from "effect/testing"

const { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpApiMiddleware, HttpApiSchema, HttpApiSecurity } =
  Api
const { HttpRouter } = Http

export const { FetchHttpClient, HttpClient, HttpServerRequest, HttpServerResponse } = Http
export const { HttpApiClient, OpenApi } = Api
export { HttpApi, TestClock }
export const testClock = TestClock.layer()

export const version = 4

/** Schemas that the two versions of Effect spell differently, under one name. */
export const Schemas = {
  union: (...members) => Schema.Union(members),
  literals: (...values) => Schema.Literals(values),
  record: (value) => Schema.Record(Schema.String, value),
  minLength: (length, message?) => Schema.String.check(Schema.isMinLength(length, message && { message })),
  pattern: (pattern) => Schema.String.check(Schema.isPattern(new RegExp(pattern, "u"))),
  between: (minimum, maximum) => Schema.Int.check(Schema.isBetween({ minimum, maximum })),
  nonEmpty: (item) => Schema.Array(item).check(Schema.isMinLength(1)),
  filter: (schema, predicate) => schema.check(Schema.makeFilter(predicate)),
  named: (schema, identifier, more = {}) => schema.annotate({ identifier, ...more }),
  withDefault: (schema, value) => schema.pipe(Schema.withConstructorDefault(Effect.succeed(value))),
  uuid: Schema.String.check(Schema.isUUID()),
  numberFromString: Schema.FiniteFromString,
  date: Schema.DateFromString,
  bigint: Schema.BigIntFromString,
  upload: (limits) => Schema.Struct({ file: Http.Multipart.SingleFileSchema }).pipe(HttpApiSchema.asMultipart(limits)),
  failureOf: (schema, input, options?) =>
    Schema.decodeUnknownResult(schema, { errors: "all", reportInput: true, ...options })(input).failure,
  foreignError: (tag, status, fields = {}) =>
    class extends Schema.TaggedError()(tag, fields, { httpApiStatus: status }) {},
  withStatus: (schema, status) => schema.pipe(HttpApiSchema.status(status)),
  emptyGone: { schema: Api.HttpApiError.GoneNoContent, make: () => new Api.HttpApiError.Gone() },
  emptyNotFound: { schema: Api.HttpApiError.NotFoundNoContent, make: () => new Api.HttpApiError.NotFound() },
  events: (data, error) => HttpApiSchema.StreamSse({ data, error }),
  toJson: Schema.toCodecJson
}

export const causes = {
  both: (left, right) => Cause.fromReasons([...left.reasons, ...right.reasons]),
  interrupt: Cause.interrupt(),
  valuesOf: (cause) =>
    cause.reasons.filter((reason) => reason._tag !== "Interrupt").map((reason) => reason.error ?? reason.defect),
  timeout: () => new Cause.TimeoutError()
}

export const endpoint = (name, method, path, { errors, success = Schema.String, hidden, ...parts } = {}) => {
  const made = HttpApiEndpoint.make(method)(name, path, { ...parts, success, error: errors })
  return hidden ? made.annotate(OpenApi.Exclude, true) : made
}

export const group = (name, endpoints) => HttpApiGroup.make(name).add(...endpoints)

/** An API whose one group is called "main". */
export const apiOf = (endpoints, auth?) => {
  const main = group("main", endpoints)
  return HttpApi.make("test").add(auth ? main.middleware(auth.tag) : main)
}

/** Security middleware that runs `check` on the credential. Several schemes take as many checks. */
export const security = (scheme, error, check) => {
  const byScheme = (f) =>
    Object.fromEntries([scheme].flat().map((name, index) => [name, f(name, [check].flat()[index])]))
  class Auth extends HttpApiMiddleware.Service()("Auth", {
    error,
    security: byScheme((name) => HttpApiSecurity[name])
  }) {}
  const guard =
    (_, each) =>
    (app, { credential }) =>
      Effect.andThen(each(credential), app)
  return { tag: Auth, layer: Layer.succeed(Auth, byScheme(guard)) }
}

/** Middleware for `apiOf` that sees an endpoint's Cause before ours does. */
export const endpointMiddleware = (wrap) => {
  class Inner extends HttpApiMiddleware.Service()("Inner") {}
  return { tag: Inner, layer: Layer.succeed(Inner, wrap) }
}

/** The arguments of a client's method. */
export const args = (request) => request

const observers = (logs, spans, level) => {
  const logger = Logger.make((entry) => {
    const text = Logger.formatLogFmt.log(entry)
    const annotations = entry.fiber.getRef(References.CurrentLogAnnotations)
    logs.push({
      level: entry.logLevel,
      message: [entry.message].flat().join(" "),
      cause: entry.cause,
      annotations,
      text
    })
  })
  const tracer = Tracer.make({
    span: (options) => {
      const span = new Tracer.NativeSpan(options)
      spans.push(span)
      return span
    }
  })
  return Layer.mergeAll(
    Logger.layer([logger]),
    Layer.succeed(References.MinimumLogLevel, level),
    Layer.succeed(Tracer.Tracer, tracer)
  )
}

const handlersOf = (api, handlers) =>
  Object.values(api.groups).map(({ identifier, endpoints }) =>
    HttpApiBuilder.group(api, identifier, (builder) =>
      Object.keys(endpoints).reduce((each, name) => each.handle(name, handlers[name]), builder)
    )
  )

/** Layers that the tests put around an API. */
const extras = { cors: HttpRouter.cors, middleware: (f) => HttpRouter.middleware(f, { global: true }) }

export const modes = ["router"]

const appOf = ({ api, handlers, handlersFrom = api, options, auth, before, after, reference, withoutLayer }) => {
  const layers = (make) => make?.(extras) ?? []
  const provided = [
    ...handlersOf(handlersFrom, handlers),
    ...(auth ? [auth.layer] : []),
    ...(reference ? [HttpErrors.reference(api, reference)] : []),
    ...layers(after),
    ...(withoutLayer ? [] : [HttpErrors.layer(api, options)]),
    ...layers(before)
  ]
  return provided.reduce((each, layer) => Layer.provide(each, layer), HttpApiBuilder.layer(api))
}

const bodyLimit = (bytes) =>
  bytes ? Layer.succeed(Http.HttpIncomingMessage.MaxBodySize, ByteSize.bytes(bytes)) : Layer.empty

/** Runs a serving layer on a loopback port. */
export const listen = async (serving, { logLevel = "Debug", maxBodySize, reporter } = {}) => {
  const [logs, spans, server] = [[], [], createServer()]
  const scope = Scope.makeUnsafe()
  const layer = serving.pipe(
    Layer.provide(bodyLimit(maxBodySize)),
    Layer.provide(reporter ? ErrorReporter.layer([ErrorReporter.make(reporter)]) : Layer.empty),
    Layer.provide(NodeHttpServer.layer(() => server, { host: "127.0.0.1", port: 0, gracefulShutdownTimeout: 300 })),
    Layer.provide(observers(logs, spans, logLevel))
  )
  // Early releases end with an interruption when the time for a graceful shutdown has run out.
  const close = () =>
    Effect.runPromise(Effect.catchCauseIf(Scope.close(scope, Exit.void), Cause.hasInterruptsOnly, () => Effect.void))
  await Effect.runPromise(Layer.buildWithScope(layer, scope)).catch((error) =>
    close().then(() => Promise.reject(error))
  )
  return { url: `http://127.0.0.1:${server.address().port}`, logs, spans, close, server }
}

const quietly = { disableLogger: true, disableListenLog: true }

export const start = (service) =>
  listen(HttpRouter.serve(appOf(service), { ...quietly, disableLogger: !service.platformLogger }), service)

/** Several APIs on one router. */
export const startAll = (services) => listen(HttpRouter.serve(Layer.mergeAll(...services.map(appOf)), quietly))

export const webHandler = (service) => {
  const logs = []
  const context = Layer.mergeAll(
    Http.HttpServer.layerServices,
    observers(logs, [], "Debug"),
    bodyLimit(service.maxBodySize)
  )
  return { ...HttpRouter.toWebHandler(Layer.provideMerge(appOf(service), context), quietly), logs }
}

/** A plain router, with no API. `routes` are `[method, path, handler]`. */
export const startRouter = (routes, options?, settings?) => {
  const app = Layer.mergeAll(
    ...routes.map((route) => HttpRouter.add(...route)),
    extras.middleware(HttpErrors.middleware(options))
  )
  return listen(HttpRouter.serve(app, quietly), settings)
}

export const counted = (labels) =>
  Effect.runSync(Metric.snapshot).find(
    ({ id, attributes }) =>
      id === "http_server_errors_total" && Object.entries(attributes).every(([key, value]) => labels[key] === value)
  )?.state.count ?? 0

export const fork = Effect.forkChild

export const Router = HttpRouter
export const routesOf = HttpApiBuilder.layer
export { handlersOf }
