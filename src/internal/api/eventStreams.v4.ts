// Declares a typed event stream so that its failures can be answered.
//
// HttpApiBuilder writes a failed stream's whole Cause into an event, and has no hook in between. It passes a stream of
// bytes on untouched, though, and its server takes an endpoint's first stream. So a bound endpoint has a carrier before
// its event stream, which the server takes for bytes and no client or document knows. eventWriter.ts writes the events,
// and assumptions.ts makes sure that the server does take the carrier.
import * as Context from "effect/Context"
import type * as Sse from "effect/encoding/Sse"
import * as HttpApi from "effect/http-api/HttpApi"
import * as HttpApiSchema from "effect/http-api/HttpApiSchema"
import type * as HttpBody from "effect/http/HttpBody"
import { isTagged } from "effect/Predicate"
import type * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { type DeclaredErrors, declaredErrors } from "../error/declaredErrors.js"
import { copyWith } from "./binding.js"

export interface EventStream {
  readonly declaration: HttpApiSchema.StreamSse<Sse.EventCodec, Schema.Top, unknown>
  readonly errors: DeclaredErrors
  readonly options: AST.ParseOptions | undefined
}

/** The content type of a response whose body is still the handler's own stream. It is never sent. */
export const carrierType = "application/x.effect-errdetail.events"

export const isCarried = (body: HttpBody.HttpBody): body is HttpBody.Stream =>
  body._tag === "Stream" && body.contentType === carrierType

export const bodyOf = (success: Schema.Top): Schema.Top =>
  HttpApiSchema.isWithHeaders(success) ? success.schema : success

const withBody = (success: Schema.Top, members: object): Schema.Top =>
  HttpApiSchema.isWithHeaders(success)
    ? copyWith(success, { schema: copyWith(success.schema, members) })
    : copyWith(success, members)

/** An endpoint's event stream, if it has one, and its successes for a client and for the server. */
export const bindEventStream = (successes: ReadonlySet<Schema.Top>, annotations: Context.Context<never>) => {
  const success = [...successes].find((each) => isTagged(bodyOf(each), "StreamSse"))
  if (success === undefined) return { events: undefined, read: successes, served: successes }
  const declaration = bodyOf(success) as EventStream["declaration"]
  const errors = declaredErrors([declaration.error], "sse")
  const options =
    Context.getOrUndefined(annotations, HttpApi.SuccessParseOptions) ??
    Context.getOrUndefined(annotations, HttpApi.ParseOptions)
  const read = [...successes].map((each) => (each === success ? withBody(each, { error: errors.schema }) : each))
  const carrier = withBody(success, { _tag: "StreamUint8Array", contentType: carrierType, contentTypes: [] })
  const events: EventStream = { declaration, errors, options }
  return { events, read: new Set(read), served: new Set([carrier, ...read]) }
}
