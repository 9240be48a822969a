// The form in which an error crosses an event stream or an RPC, which have no status line and no headers. It is the
// encoded form with two members more, so the class's own Schema reads it too.
import * as Schema from "effect/Schema"
import { isKind, kindOfStatus } from "../wire/catalog.js"
import { isBodyField } from "../wire/spec.js"
import type { ClassCodec } from "./classCodec.js"
import { schemaOfCodec } from "./classSchema.js"
import { classCodec } from "./encoded.js"
import type { AnySchema } from "./errorSchemas.js"
import { markUpstream } from "./history.js"
import { type AnyClass, type ApiError, construct, isApiError, specOf } from "./model.js"
import { setPrivate } from "./privateMember.js"
import * as Errors from "./ready.js"
import type { Fields } from "./schema.js"
import { withoutStack } from "./stack.js"

/** What an error crosses. It is also the `format` in the `remote` of the error that arrives. */
export type Channel = "sse" | "rpc"

interface Sent {
  readonly status: number
  readonly code: string
  readonly requestId?: string | undefined
}

const RequestId = Symbol.for("effect-errdetail/RequestId")

/** Sets the request id that is sent with an error. That happens in place, so the error must be a fresh copy. */
export const setRequestId = (error: ApiError, requestId: string | undefined): void =>
  setPrivate(error, RequestId, requestId)

/** Notes that a new error has come from another service through a channel. */
export const markReceived = (error: ApiError, channel: Channel, sent: Sent = error): ApiError => {
  const { status, code } = sent
  const requestId = sent === error ? undefined : sent.requestId
  return markUpstream(error, { status, code, format: channel, requestId, headers: {}, body: "" })
}

const pick = <A>(members: Readonly<Record<string, A>>, names: ReadonlyArray<string>): Record<string, A> =>
  Object.fromEntries(Object.entries(members).filter(([name]) => names.includes(name)))

const sentCodec = (Class: AnyClass, fields: Fields, channel: Channel, classFor = (_: Sent, _tag: unknown) => Class) => {
  const encoded = classCodec(Class)
  const { _upstream: _, ...common } = encoded.common
  const names = Object.keys({ ...common, ...fields })
  const _sent = Schema.Struct({ status: Schema.Int, code: Schema.String, requestId: Schema.optional(Schema.String) })
  return {
    ...encoded,
    identifier: `Sent${encoded.identifier}`,
    // A binary serialization tells the members of a union apart by their literals alone.
    common: { ...common, _channel: Schema.Literal(channel), _sent },
    fields,
    toMembers: (error: ApiError) => {
      const requestId: unknown = Reflect.get(error, RequestId)
      const sent = { status: error.status, code: error.code, ...(requestId !== undefined && { requestId }) }
      return { ...pick(encoded.toMembers(error as never), names), _channel: channel, _sent: sent }
    },
    fromMembers: ({ _channel, _sent, ...args }) => {
      const sent = _sent as Sent
      return markReceived(
        withoutStack(() => construct(classFor(sent, args["_tag"]), args)),
        channel,
        sent
      )
    }
  } satisfies ClassCodec<Fields>
}

/**
 * In an event stream, the fields that are headers or cookies are left out. An RPC sends them with the other fields,
 * since it has no headers.
 */
const sentSchemaOf = (Class: AnyClass, channel: Channel): AnySchema => {
  const inBody = specOf(Class)
    .fields.filter(isBodyField)
    .map(({ name }) => name)
  return schemaOfCodec(sentCodec(Class, channel === "sse" ? pick(Class.fields, inBody) : Class.fields, channel))
}

/** An error of a class that the other side may not know crosses as the ready class of its kind. */
const anyError = (channel: Channel): AnySchema => {
  const codec = sentCodec(
    Errors.Unknown,
    {},
    channel,
    ({ status }, tag) => Errors[isKind(tag) ? tag : kindOfStatus(status)]
  )
  return schemaOfCodec({
    ...codec,
    identifier: "SentError",
    common: { ...codec.common, _tag: Schema.String },
    is: isApiError,
    toMembers: (error: ApiError) => ({ ...codec.toMembers(error), _tag: error.kind })
  })
}

const made = new WeakMap<AnyClass, Partial<Record<Channel, AnySchema>>>()
const anyErrors: Partial<Record<Channel, AnySchema>> = {}

/**
 * The schemas of these classes, and after them one for any other error of ours. Each is made once, so that an OpenAPI
 * document has it once.
 */
export const sentSchemas = (classes: ReadonlyArray<AnyClass>, channel: Channel): ReadonlyArray<AnySchema> => [
  ...classes.map((Class) => {
    const schemas = made.get(Class) ?? {}
    made.set(Class, schemas)
    return (schemas[channel] ??= sentSchemaOf(Class, channel))
  }),
  (anyErrors[channel] ??= anyError(channel))
]
