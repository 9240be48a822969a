// Binds a group on Effect 3. RpcServer encodes a result after all middleware has run, and if that fails it sends the text
// of the ParseError, which quotes the result. So the schemas of a bound RPC catch their own failure, and have the call
// report it and give the answer to send.
import * as Rpc from "@effect/rpc/Rpc"
import type * as RpcGroup from "@effect/rpc/RpcGroup"
import * as RpcMiddleware from "@effect/rpc/RpcMiddleware"
import * as RpcSchema from "@effect/rpc/RpcSchema"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as FiberId from "effect/FiberId"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { withFiber } from "../compat/fiber.js"
import { declaredErrors } from "../error/declaredErrors.js"
import { type AnySchema, around, schemaOf } from "../error/errorSchemas.js"
import type * as Errors from "../error/ready.js"
import { bindGroup, middlewareKey, type RewriteRpc } from "./binding.js"
import { type Call, callOf } from "./call.js"
import { watchDefect, watchPayload, withAnswerAsFailure } from "./payload.js"

/** What a bound group needs in order to be served. `RpcErrors.layer` provides it. */
export interface ErrorLayer {
  readonly _: unique symbol
}

/** The middleware that binding adds to each RPC. A client's calls may fail with its errors. */
export interface ErrorMiddleware extends RpcMiddleware.TagClass<
  ErrorLayer,
  string,
  { readonly wrap: true; readonly failure: Schema.Schema<Errors.Any, unknown> }
> {}

/** The type of `RpcErrors.group`. */
export type Bind = <Rpcs extends Rpc.Any>(
  group: RpcGroup.RpcGroup<Rpcs>
) => RpcGroup.RpcGroup<Rpc.AddMiddleware<Rpcs, ErrorMiddleware>>

export const Middleware = /* @__PURE__ */ RpcMiddleware.Tag<ErrorLayer>()(middlewareKey, { wrap: true })

type AnyRpc = Rpc.Rpc<string, AnySchema, Schema.Schema.Any, AnySchema, RpcMiddleware.TagClassAny>

type Encoding = Effect.Effect<unknown, ParseResult.ParseIssue>

/** Runs an encoder. If it fails inside a call, that is reported, and `onAnswer` gets the Cause to send. */
const orAnswer = (
  tag: string,
  encode: () => Encoding,
  onAnswer: (call: Call, sent: Cause.Cause<unknown>) => Encoding
) =>
  Effect.catchAllCause(Effect.suspend(encode), (cause) =>
    withFiber((fiber) => {
      const call = callOf(fiber, tag)
      if (call === undefined) return Effect.failCause(cause)
      const defect = Cause.squash(Cause.map(cause, ParseResult.parseError))
      return Effect.flatMap(call.answerBadResult(defect), (sent) => onAnswer(call, sent))
    })
  )

/**
 * Interrupts a call whose stream has an element that cannot be encoded, so that its Exit carries our answer. If the
 * encoding failed instead, RpcServer would send a defect before it interrupted the call.
 */
const stopCall = ({ fiber }: Call): Encoding =>
  Effect.suspend(() => {
    fiber.unsafeInterruptAsFork(FiberId.none)
    return Effect.interruptible(Effect.never)
  })

const watchElements = (tag: string, element: AnySchema): AnySchema =>
  around(element, { encode: (encode) => (value, options) => orAnswer(tag, () => encode(value, options), stopCall) })

const watchExit = (tag: string, exit: AnySchema, errors: AnySchema): AnySchema =>
  around(exit, {
    decode: (decode) => (value, options) =>
      Effect.flatMap(decode(value, options), (decoded) => withAnswerAsFailure(decoded, errors)),
    encode: (encode) => (value, options) => {
      const send = (_: Call, cause: Cause.Cause<unknown>) => encode(Exit.failCause(cause), options)
      if (!Exit.isExit(value) || Exit.isSuccess(value)) return orAnswer(tag, () => encode(value, options), send)
      // After `stopCall`, the Cause has an interruption too, and only the answer is sent.
      return withFiber((fiber) => encode(Exit.failCause(callOf(fiber, tag)?.answered ?? value.cause), options))
    }
  })

const rewrite: RewriteRpc<AnyRpc> = (rpc) => {
  const stream = Option.getOrUndefined(RpcSchema.getStreamSchemas(rpc.successSchema.ast))
  const failures = [...rpc.middlewares].map(({ failure }) => failure)
  const errors = declaredErrors([rpc.errorSchema, ...(stream ? [stream.failure] : []), ...failures], "rpc")
  const success = stream
    ? RpcSchema.Stream({ ...stream, success: watchElements(rpc._tag, schemaOf(stream.success)) })
    : rpc.successSchema
  const bound = Object.assign(rpc.setSuccess(success).setError(errors.schema).middleware(Middleware), {
    payloadSchema: watchPayload(rpc)
  })
  // The first releases of @effect/rpc have no schema for defects.
  if (rpc.defectSchema !== undefined)
    Object.assign(bound, { defectSchema: watchDefect(rpc._tag, schemaOf(rpc.defectSchema), errors.schema) })
  // `Rpc.exitSchema` puts the failures of middleware and of a stream beside ours in a union, which tries tagged members
  // first. They would be decoded as the caller's own errors.
  const exit = Rpc.exitSchema(
    Rpc.make(rpc._tag, { success: stream ? Schema.Void : success, error: errors.schema, defect: rpc.defectSchema })
  )
  // An RPC has no member for the schema of its Exit, but RpcServer and RpcClient share this one object.
  Object.assign(Rpc.exitSchema(bound), { ast: watchExit(rpc._tag, schemaOf(exit), errors.schema).ast })
  return { bound, errors }
}

export const group: Bind = (source) => bindGroup(source as never, rewrite, "toHandlersContext") as never
