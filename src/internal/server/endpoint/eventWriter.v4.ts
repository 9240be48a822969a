// When a stream of `HttpApiSchema.StreamSse` fails, HttpApiBuilder sends its whole Cause as the last event, defects and
// their text included. So a bound endpoint has HttpApiBuilder pass the stream's values on unwritten
// (api/eventStreams.v4.ts), and this writes them as it would have, except that the failure goes through the fold.
import * as Cause from "effect/Cause"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Sse from "effect/encoding/Sse"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import { carrierType, type EventStream, isCarried } from "../../api/eventStreams.js"
import { type Fiber, withFiber } from "../../compat/fiber.js"
import { setHeader, withStream } from "../../compat/response.js"
import { tellReporters } from "../../report/reporters.js"
import { foldForChannel } from "../channels/foldForChannel.js"
import { readyToSend } from "../channels/readyToSend.js"
import { logFaults } from "../config/languages.js"
import { channelRulesOf } from "../failure/channelRules.js"
import { type App, currentExchange, type Exchange, configOf } from "../failure/exchange.js"
import { showToSpan } from "../failure/observers.js"
import { reportFailed, transformed, wordingOf } from "../failure/respond.js"

const failureEvent = "effect/http-api/stream/failure"

/** Reports the failure, and gives the Cause that the client is to see. */
const foldAndReport = Effect.fnUntraced(function* (
  { errors }: EventStream,
  exchange: Exchange,
  fiber: Fiber,
  cause: Cause.Cause<unknown>
) {
  const { limits } = configOf(exchange)
  const { error, leaves, theirs } = yield* foldForChannel(cause, {
    ...channelRulesOf(exchange),
    foreign: errors.foreign.map((schema) => Schema.toCodecJson(schema)),
    transform: (each) => transformed(each, exchange)
  })
  yield* reportFailed({ exchange, fiber, cause, leaves }, error)
  if (error.status >= 500) yield* Effect.andThen(showToSpan(fiber, leaves, error.status), tellReporters(leaves))
  if (theirs !== undefined) return theirs
  const wording = wordingOf(error, exchange)
  const sent = readyToSend(error, exchange.id, limits, wording)
  if (wording) yield* logFaults(wording)
  return Cause.fail(sent)
})

const render = ({ event = "message", id, data }: Sse.EventCodec["Encoded"]): string =>
  Sse.encoder.write({ _tag: "Event", event, id, data })

type CauseToSend = (cause: Cause.Cause<unknown>) => Effect.Effect<Cause.Cause<unknown>>

/** Gives the function that turns values into the bytes of events. `toSend` picks the Cause for the failure event. */
export const eventEncoder = ({ declaration, errors, options }: EventStream) => {
  const { keepAlive, sseMode } = declaration
  const encodeEvents = Schema.encodeUnknownEffect(Schema.NonEmptyArray(declaration.events), options)
  const encodeCause = Schema.encodeUnknownEffect(
    Schema.fromJsonString(Schema.toCodecJson(Schema.Cause(errors.schema, Schema.Defect()))),
    options
  )
  const toEvent = (data: unknown) => (sseMode === "data" ? { id: undefined, event: "message", data } : data)

  return (values: Stream.Stream<unknown, unknown>, toSend: CauseToSend) => {
    const lastEvent = (cause: Cause.Cause<unknown>) =>
      toSend(cause).pipe(
        Effect.flatMap(encodeCause),
        Effect.map((data) => ({ id: undefined, event: failureEvent, data }))
      )
    const events = values.pipe(
      Stream.mapArrayEffect((chunk) => Effect.orDie(encodeEvents(chunk.map(toEvent)))),
      Stream.catchCause((cause) => Stream.fromEffect(lastEvent(cause))),
      Stream.map(render)
    )
    if (keepAlive === undefined) return Stream.encodeText(events)
    const comments = Stream.map(Stream.drop(Stream.tick(keepAlive), 1), () => ": keepalive\n\n")
    return Stream.encodeText(Stream.merge(events, comments, { haltStrategy: "left" }))
  }
}

/** Writes the events inside the service's middleware, which therefore sees a stream of bytes as it does on stock. */
export const withEventWriter = (app: App, stream: EventStream | undefined): App => {
  if (stream === undefined) return app
  const encode = eventEncoder(stream)
  return Effect.flatMap(app, (response) =>
    withFiber((fiber) => {
      const { body, headers } = response
      const exchange = currentExchange.get(fiber)
      if (!isCarried(body) || exchange === undefined) return Effect.succeed(response)
      const typed =
        headers["content-type"] === carrierType
          ? setHeader(response, "content-type", stream.declaration.contentType)
          : response
      // The stream gets every service of the handler, as HttpApiBuilder would have given them.
      const services = fiber.context as Context.Context<unknown>
      const bytes = encode(body.stream, (cause) =>
        withFiber((reader) => foldAndReport(stream, exchange, reader, cause))
      )
      return Effect.succeed(withStream(typed, Stream.provideContext(bytes, services)))
    })
  )
}
