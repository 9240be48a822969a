// The layer depends on some behaviour of HttpApiBuilder that Effect 4 does not promise. If that changed, a failed
// request could commit or a stream could send a defect's text. So before it serves, the layer runs a small endpoint of
// its own for each such assumption, without a server, and refuses to start if one does not hold.
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Sse from "effect/encoding/Sse"
import type { Exit } from "effect/Exit"
import * as HttpApi from "effect/http-api/HttpApi"
import * as HttpApiBuilder from "effect/http-api/HttpApiBuilder"
import * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import * as HttpApiGroup from "effect/http-api/HttpApiGroup"
import * as HttpApiSchema from "effect/http-api/HttpApiSchema"
import type * as HttpBody from "effect/http/HttpBody"
import * as HttpClientRequest from "effect/http/HttpClientRequest"
import { RouteContext } from "effect/http/HttpRouter"
import * as HttpServerRequest from "effect/http/HttpServerRequest"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import { type AnyApi, rewrite } from "../api/api.js"
import { formatsOf } from "../api/binding.js"
import { bindEventStream, bodyOf, isCarried } from "../api/eventStreams.js"
import { Innermost, Outermost } from "../api/middlewareKeys.js"
import { type Assumption, requireAssumptions } from "../compat/assumptions.js"
import { leavesOf } from "../compat/cause.js"
import type { HttpServerResponse } from "../compat/response.js"
import { cached, once } from "../wire/cached.js"
import { eventEncoder } from "./endpoint/eventWriter.js"
import type { App } from "./failure/exchange.js"

const serviceKey = "effect-errdetail/Trial"

const apiWith = (success: Schema.Top): AnyApi =>
  HttpApi.make("trial").add(HttpApiGroup.make("trial").add(HttpApiEndpoint.get("run", "/", { success }))) as never

/** Runs an API that `apiWith` made, with this as its handler. */
const run = (api: AnyApi, handled: Effect.Effect<unknown, unknown>, middleware = new Map<string, unknown>()) => {
  const services = Context.makeUnsafe<unknown>(middleware).pipe(
    Context.add(HttpServerRequest.HttpServerRequest, HttpServerRequest.fromClientRequest(HttpClientRequest.get("/"))),
    Context.add(HttpServerRequest.ParsedSearchParams, {}),
    Context.add(RouteContext, { params: {} } as RouteContext["Service"])
  )
  const app = HttpApiBuilder.endpoint(api as never, "trial" as never, "run" as never, (() => handled) as never)
  return Effect.runSyncExit(
    Effect.provideContext(Effect.flatten(app as Effect.Effect<App<unknown, unknown>, never, unknown>), services)
  )
}

/** Binds an endpoint and runs it. Gives its Exit, and our middlewares in the order in which they saw a response. */
const runBound = (success: Schema.Top, handled: Effect.Effect<unknown, unknown>) => {
  const { bound } = rewrite(apiWith(success), { formats: formatsOf({}), options: {}, serviceKey })
  const passed: Array<string> = []
  const noting = (name: string) => (app: App) => Effect.tap(app, () => Effect.sync(() => passed.push(name)))
  const middleware = new Map([
    [Innermost.key, noting("innermost")],
    [Outermost.key, noting("outermost")]
  ])
  return { exit: run(bound, handled, middleware), passed }
}

const streamIn = (exit: Exit<HttpServerResponse, unknown>): HttpBody.Stream | undefined =>
  exit._tag === "Success" && exit.value.body._tag === "Stream" ? exit.value.body : undefined

/**
 * Whether HttpApiBuilder runs an endpoint's last middleware outermost. In another order, the service's middleware would
 * see our response to a declared error as a success, and commit its transaction.
 */
const runsMiddlewareInOrder = /* @__PURE__ */ once(
  () => runBound(Schema.String, Effect.succeed("")).passed.join() === "innermost,outermost"
)

/** Whether the body of the response fails as the handler's stream did, and has written nothing about it. */
const passesFailureOn = /* @__PURE__ */ cached((success: Schema.Top): boolean => {
  const defect = new Error("trial")
  const stream = Stream.die(defect)
  // The trial has no values for the service's own headers, so it declares none.
  const { exit } = HttpApiSchema.isWithHeaders(success)
    ? runBound(
        HttpApiSchema.WithHeaders(success.schema, {}),
        Effect.succeed(HttpApiSchema.withHeaders({ body: stream, headers: {} }))
      )
    : runBound(success, Effect.succeed(stream))
  const body = streamIn(exit)
  if (body === undefined) return false
  const head = Effect.runSyncExit(Stream.runHead(body.stream))
  return head._tag === "Failure" && leavesOf(head.cause).some(({ value }) => value === defect)
})

const eventsIn = (bytes: Stream.Stream<Uint8Array, unknown>): string => {
  const events: Array<unknown> = []
  const parser = Sse.makeParser((event) => void (event._tag === "Event" && events.push([event.event, event.data])))
  Effect.runSync(Stream.runForEach(Stream.decodeText(bytes), (text) => Effect.sync(() => parser.feed(text))))
  return JSON.stringify(events)
}

/**
 * Whether `eventEncoder` writes the same events as HttpApiBuilder. If the failure event differed, Effect's client would
 * take ours for data, or take the stream for complete.
 */
const writesEventsAsWeDo = /* @__PURE__ */ once((): boolean => {
  const declaration = HttpApiSchema.StreamSse({ data: Schema.String, error: Schema.String })
  const handled = Effect.succeed(Stream.concat(Stream.make("value"), Stream.fail("failure")))
  const { events } = bindEventStream(new Set([declaration]), Context.empty())
  const stock = streamIn(run(apiWith(declaration), handled))
  const bound = streamIn(runBound(declaration, handled).exit)
  if (events === undefined || stock === undefined || bound === undefined || !isCarried(bound)) return false
  const ours = eventEncoder(events)(bound.stream, Effect.succeed) as Stream.Stream<Uint8Array, unknown>
  return eventsIn(ours) === eventsIn(stock.stream)
})

const parserOf = ({ ast }: Schema.Top): unknown => Reflect.get(ast, "run")

/**
 * Whether a schema is one of HttpApiSchema's streams, whose `isStreamSchema` is not exported. They all have the same
 * type id and share one parser. Either mark is enough, so that a release which changes one is still tried. No schema of
 * the service's has either, and none is run to find out.
 */
const isStream = (schema: Schema.Top): boolean =>
  "~effect/http-api/HttpApiSchema/Stream" in schema ||
  (parserOf(schema) !== undefined && parserOf(schema) === parserOf(HttpApiSchema.StreamUint8Array()))

/** One success for each kind of stream that an API responds with. A stream with headers is a kind of its own. */
const streamsOf = (api: AnyApi): ReadonlyArray<Schema.Top> => {
  const streams = Object.values(api.groups)
    .flatMap(({ endpoints }) => Object.values(endpoints))
    .flatMap(({ success }) => [...success].filter((each) => isStream(bodyOf(each))))
  const oneOfEachTag = (successes: ReadonlyArray<Schema.Top>) =>
    new Map(successes.map((each) => [Reflect.get(bodyOf(each), "_tag") ?? each, each])).values()
  return [
    ...oneOfEachTag(streams.filter((each) => !HttpApiSchema.isWithHeaders(each))),
    ...oneOfEachTag(streams.filter(HttpApiSchema.isWithHeaders))
  ]
}

const aboutStreams = (streams: ReadonlyArray<Schema.Top>): ReadonlyArray<Assumption> => [
  {
    that: "HttpApiBuilder writes nothing about the failure of a bound endpoint's stream",
    holds: () => streams.every(passesFailureOn)
  },
  {
    that: "HttpApiBuilder writes the values and the failure of an event stream as effect-errdetail does",
    holds: () => !bindEventStream(new Set(streams), Context.empty()).events || writesEventsAsWeDo()
  }
]

/** Fails if an assumption does not hold. Those about streams are tried only if `source`, the unbound API, has any. */
export const checkEffect = (source: AnyApi): Effect.Effect<void> =>
  requireAssumptions("HttpErrors.layer", [
    {
      that: "HttpApiBuilder runs all of an endpoint's middlewares, with the last one outermost",
      holds: runsMiddlewareInOrder
    },
    ...aboutStreams(streamsOf(source))
  ])
