// Lets the tests say the same thing to either version of Effect. This is the side of Effect 3.
import { createServer } from "node:http"
import * as Platform from "@effect/platform"
import { NodeHttpServer } from "@effect/platform-node"
import {
  Cause,
  Effect,
  Exit,
  FiberId,
  HashMap,
  Layer,
  Logger,
  LogLevel,
  Metric,
  Option,
  Schema,
  Scope,
  TestClock,
  TestContext,
  Tracer
} from "effect"
import { HttpErrors } from "effect-errdetail"

const { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpApiMiddleware, HttpApiSchema, HttpApiSecurity } =
  Platform

export const { FetchHttpClient, HttpApiClient, HttpClient, HttpServerRequest, HttpServerResponse, OpenApi } = Platform
export { HttpApi, TestClock }
export const testClock = TestContext.TestContext

export const version = 3

/** Schemas that the two versions of Effect spell differently, under one name. */
export const Schemas = {
  union: (...members) => Schema.Union(...members),
  literals: (...values) => Schema.Literal(...values),
  record: (value) => Schema.Record({ key: Schema.String, value }),
  minLength: (length, message?) => Schema.String.pipe(Schema.minLength(length, message && { message: () => message })),
  pattern: (pattern) => Schema.String.pipe(Schema.pattern(pattern)),
  between: (minimum, maximum) => Schema.Int.pipe(Schema.between(minimum, maximum)),
  nonEmpty: (item) => Schema.Array(item).pipe(Schema.minItems(1)),
  filter: (schema, predicate) => schema.pipe(Schema.filter(predicate)),
  named: (schema, identifier, more = {}) => schema.annotations({ identifier, ...more }),
  withDefault: (schema, value) => Schema.propertySignature(schema).pipe(Schema.withConstructorDefault(() => value)),
  uuid: Schema.UUID,
  numberFromString: Schema.NumberFromString,
  date: Schema.Date,
  bigint: Schema.BigInt,
  upload: (limits) =>
    HttpApiSchema.Multipart(Schema.Struct({ file: Platform.Multipart.SingleFileSchema }), {
      maxFileSize: Option.some(limits.maxFileSize)
    }),
  failureOf: (schema, input, options?) => Schema.decodeUnknownEither(schema, { errors: "all", ...options })(input).left,
  foreignError: (tag, status, fields = {}) =>
    class extends Schema.TaggedError()(tag, fields, HttpApiSchema.annotations({ status })) {},
  withStatus: (schema, status) => schema.annotations(HttpApiSchema.annotations({ status })),
  emptyGone: { schema: Platform.HttpApiError.Gone, make: () => new Platform.HttpApiError.Gone() },
  emptyNotFound: { schema: Platform.HttpApiError.NotFound, make: () => new Platform.HttpApiError.NotFound() },
  toJson: (schema) => schema
}

export const causes = {
  both: Cause.parallel,
  interrupt: Cause.interrupt(FiberId.none),
  valuesOf: (cause) => [...Cause.failures(cause), ...Cause.defects(cause)].map(Cause.originalError),
  timeout: () => new Cause.TimeoutException()
}

export const endpoint = (
  name,
  method,
  path,
  { params, query, headers, payload, success, errors = [], hidden } = {}
) => {
  let made = HttpApiEndpoint.make(method)(name, path).addSuccess(success ?? Schema.String)
  if (params) made = made.setPath(Schema.Struct(params))
  if (query) made = made.setUrlParams(Schema.Struct(query))
  if (headers) made = made.setHeaders(Schema.Struct(headers))
  if (payload) made = made.setPayload(payload)
  if (hidden) made = made.annotate(OpenApi.Exclude, true)
  return errors.reduce((each, error) => each.addError(error), made)
}

export const group = (name, endpoints) => endpoints.reduce((each, added) => each.add(added), HttpApiGroup.make(name))

/** An API whose one group is called "main". */
export const apiOf = (endpoints, auth?) => {
  const main = group("main", endpoints)
  return HttpApi.make("test").add(auth ? main.middleware(auth.tag) : main)
}

/** Security middleware that runs `check` on the credential. Several schemes take as many checks. */
export const security = (scheme, failure, check) => {
  const byScheme = (f) =>
    Object.fromEntries([scheme].flat().map((name, index) => [name, f(name, [check].flat()[index])]))
  class Auth extends HttpApiMiddleware.Tag()("Auth", {
    failure,
    security: byScheme((name) => HttpApiSecurity[name])
  }) {}
  return {
    tag: Auth,
    layer: Layer.succeed(
      Auth,
      byScheme((_, each) => each)
    )
  }
}

/** An endpoint's middleware cannot see its Cause on Effect 3. */
export const endpointMiddleware = () => undefined

/** The arguments of a client's method. */
export const args = ({ params, query, ...rest }) => ({ ...rest, path: params, urlParams: query })

const observers = (logs, spans, level) => {
  const logger = Logger.make((entry) => {
    // Effect's own note on a request whose Cause reaches the server, which it makes without the library too.
    if (entry.message === "Fiber terminated with an unhandled error") return
    const text = Logger.logfmtLogger.log(entry)
    const annotations = Object.fromEntries(HashMap.toEntries(entry.annotations))
    logs.push({
      level: entry.logLevel._tag.replace("Warning", "Warn"),
      message: [entry.message].flat().join(" "),
      cause: entry.cause,
      annotations,
      text
    })
  })
  const tracer = Effect.map(Effect.tracer, (native) =>
    Layer.setTracer(
      Tracer.make({
        context: native.context,
        span: (...options) => {
          const span = native.span(...options)
          spans.push(span)
          return span
        }
      })
    )
  )
  return Layer.mergeAll(
    Logger.replace(Logger.defaultLogger, logger),
    Logger.minimumLogLevel(LogLevel[level]),
    Layer.unwrapEffect(tracer)
  )
}

const handlersOf = (api, handlers) =>
  Object.values(api.groups).map(({ identifier, endpoints }) =>
    HttpApiBuilder.group(api, identifier, (builder) =>
      Object.keys(endpoints).reduce(
        (each, name) =>
          each.handle(name, ({ path, urlParams, ...rest }) =>
            handlers[name]({ ...rest, params: path, query: urlParams })
          ),
        builder
      )
    )
  )

/** Layers that the tests put around an API, for each way to serve one. */
const extras = {
  builder: { cors: HttpApiBuilder.middlewareCors, middleware: (f) => HttpApiBuilder.middleware(f) },
  router: {
    cors: Platform.HttpLayerRouter.cors,
    middleware: (f) => Platform.HttpLayerRouter.middleware(f, { global: true })
  }
}

export const modes = ["builder", "router"]

const appOf = ({
  api,
  handlers,
  handlersFrom = api,
  options,
  auth,
  mode = "builder",
  before,
  after,
  reference,
  withoutLayer
}) => {
  const layers = (make) => make?.(extras[mode]) ?? []
  const provided = [
    ...handlersOf(handlersFrom, handlers),
    ...(auth ? [auth.layer] : []),
    ...(reference ? [HttpErrors.reference(api, reference)] : []),
    ...layers(after),
    ...(withoutLayer ? [] : [HttpErrors.layer(api, options)]),
    ...layers(before)
  ]
  const root = mode === "builder" ? HttpApiBuilder.api(api) : Platform.HttpLayerRouter.addHttpApi(api)
  return provided.reduce((each, layer) => Layer.provide(each, layer), root)
}

const bodyLimit = (bytes) =>
  bytes ? Layer.succeed(Platform.HttpIncomingMessage.MaxBodySize, Option.some(BigInt(bytes))) : Layer.empty

/** Runs a serving layer on a loopback port. */
export const listen = async (serving, { logLevel = "Debug", maxBodySize } = {}) => {
  const [logs, spans, server] = [[], [], createServer()]
  const scope = Effect.runSync(Scope.make())
  const layer = serving.pipe(
    Layer.provide(bodyLimit(maxBodySize)),
    Layer.provide(NodeHttpServer.layer(() => server, { host: "127.0.0.1", port: 0 })),
    Layer.provide(observers(logs, spans, logLevel))
  )
  const close = () => Effect.runPromise(Scope.close(scope, Exit.void))
  await Effect.runPromise(Layer.buildWithScope(layer, scope)).catch((error) =>
    close().then(() => Promise.reject(error))
  )
  return { url: `http://127.0.0.1:${server.address().port}`, logs, spans, close, server }
}

const quietly = { disableLogger: true, disableListenLog: true }

export const start = (service) =>
  listen(
    service.mode === "router"
      ? Platform.HttpLayerRouter.serve(appOf(service), quietly)
      : Layer.provide(HttpApiBuilder.serve(service.platformLogger && Platform.HttpMiddleware.logger), appOf(service)),
    service
  )

/** Several APIs on one router. */
export const startAll = (services) =>
  listen(
    Platform.HttpLayerRouter.serve(
      Layer.mergeAll(...services.map((service) => appOf({ ...service, mode: "router" }))),
      quietly
    )
  )

export const webHandler = (service) => {
  const logs = []
  const context = Layer.mergeAll(
    Platform.HttpServer.layerContext,
    observers(logs, [], "Debug"),
    bodyLimit(service.maxBodySize)
  )
  return { ...HttpApiBuilder.toWebHandler(Layer.merge(appOf(service), context)), logs }
}

/** A plain router, with no API. `routes` are `[method, path, handler]`. */
export const startRouter = (routes, options?, settings?) => {
  const router = routes.reduce(
    (each, [method, path, handler]) => Platform.HttpRouter.route(method)(each, path, handler),
    Platform.HttpRouter.empty
  )
  return listen(Platform.HttpServer.serve(HttpErrors.middleware(options)(router)), settings)
}

export const counted = (labels) =>
  Effect.runSync(Metric.snapshot).find(
    ({ metricKey }) =>
      metricKey.name === "http_server_errors_total" && metricKey.tags.every(({ key, value }) => labels[key] === value)
  )?.metricState.count ?? 0

export const fork = Effect.fork

export const Router = Platform.HttpLayerRouter
export const routesOf = Router.addHttpApi
export { handlersOf }
