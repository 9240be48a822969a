// Binds a group on Effect 4. RpcServer decodes a payload before all middleware and encodes a result after it, and sends a
// defect if either fails. So the schemas that encode a bound RPC's Exit and its defects put our answer in its place.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Rpc from "effect/rpc/Rpc"
import type * as RpcGroup from "effect/rpc/RpcGroup"
import * as RpcMiddleware from "effect/rpc/RpcMiddleware"
import * as RpcSchema from "effect/rpc/RpcSchema"
import * as Schema from "effect/Schema"
import * as SchemaGetter from "effect/SchemaGetter"
import { withFiber } from "../compat/fiber.js"
import { declaredErrors } from "../error/declaredErrors.js"
import { type AnySchema, schemaOf } from "../error/errorSchemas.js"
import type { ApiError } from "../error/model.js"
import type * as Errors from "../error/ready.js"
import { bindGroup, middlewareKey, type RewriteRpc } from "./binding.js"
import { callOf } from "./call.js"
import { watchPayload } from "./payload.js"
import { answerToBadPayload, sentenceOf } from "./runningLayers.js"

type AnyError = Schema.Codec<Errors.Any, unknown>

/** What a bound group needs in order to be served. `RpcErrors.layer` provides it. */
export interface ErrorLayer {
  readonly "~effect/rpc/RpcMiddleware": {
    readonly provides: never
    readonly requires: never
    readonly error: AnyError
    readonly clientError: never
  }
}

/** The middleware that binding adds to each RPC. A client's calls may fail with its errors. */
export interface ErrorMiddleware extends RpcMiddleware.ServiceClass<
  ErrorLayer,
  string,
  never,
  AnyError,
  never,
  never,
  false
> {}

/** The type of `RpcErrors.group`. */
export type Bind = <Rpcs extends Rpc.Any>(
  group: RpcGroup.RpcGroup<Rpcs>
) => RpcGroup.RpcGroup<Rpc.AddMiddleware<Rpcs, ErrorMiddleware>>

export const Middleware = /* @__PURE__ */ RpcMiddleware.Service<ErrorLayer>()(middlewareKey)

type AnyRpc = Rpc.Rpc<string, Schema.Top, Schema.Top, Schema.Top, RpcMiddleware.AnyService>

const beforeEncoding = (schema: AnySchema, f: (value: unknown) => Effect.Effect<unknown>): AnySchema =>
  schema.pipe(
    Schema.decodeTo(Schema.Unknown, { decode: SchemaGetter.passthrough(), encode: SchemaGetter.transformEffect(f) })
  )

/** The Cause to send in place of RpcServer's defect, if that is about a result of this call or about a bad payload. */
const answerTo = (tag: string, defect: unknown) =>
  withFiber<Cause.Cause<unknown> | undefined, never, never>((fiber) => {
    const call = callOf(fiber, tag)
    if (call !== undefined) return call.answerBadResult(defect)
    const answer = answerToBadPayload(fiber, tag)
    return answer ? Effect.map(answer, Cause.fail) : Effect.succeed(undefined)
  })

const watchExit = (tag: string, schema: AnySchema): AnySchema =>
  beforeEncoding(schema, (exit) =>
    Exit.isExit(exit) && Exit.isFailure(exit) && Cause.hasDies(exit.cause)
      ? Effect.map(answerTo(tag, Cause.squash(exit.cause)), (sent) => (sent ? Exit.failCause(sent) : exit))
      : Effect.succeed(exit)
  )

/** Effect 4.0 encodes that defect without an Exit. So it stays a defect there, with only the answer's text. */
const watchDefect = (tag: string, schema: AnySchema): AnySchema =>
  beforeEncoding(schema, (defect) =>
    Effect.map(answerTo(tag, defect), (sent) => (sent ? sentenceOf(Cause.squash(sent) as ApiError) : defect))
  )

const rewrite: RewriteRpc<AnyRpc> = (rpc) => {
  const ofStream = RpcSchema.isStreamSchema(rpc.successSchema) ? [rpc.successSchema.error] : []
  const errors = declaredErrors(
    [rpc.errorSchema, ...ofStream, ...[...rpc.middlewares].map(({ error }) => error)],
    "rpc"
  )
  const bound = rpc.setPayload(watchPayload(rpc._tag, rpc.payloadSchema)).setError(errors.schema).middleware(Middleware)
  Object.assign(bound, { defectSchema: watchDefect(rpc._tag, schemaOf(rpc.defectSchema)) })
  // An RPC has no member for the schema of its Exit, but the server and the client share this one object.
  const exit = Rpc.exitSchema(bound)
  Object.assign(exit, { ast: watchExit(rpc._tag, schemaOf(exit)).ast })
  return { bound, errors }
}

export const group: Bind = (source) => bindGroup(source as never, rewrite, "toHandlers") as never
