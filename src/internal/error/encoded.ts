// The form that an error's Schema encodes it to. Users store it, so every later release must read it.
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { once } from "../wire/cached.js"
import { defaultLimits } from "../wire/limits.js"
import type { Remote } from "../wire/reading/response.js"
import { toJsonDetail } from "../wire/writing/body.js"
import type { OwnCodec } from "./classCodec.js"
import { classBehind } from "./classSchema.js"
import { sameCommonMembers } from "./equality.js"
import { isUpstream, markUpstream } from "./history.js"
import { type AnyClass, type ApiError, construct, isApiError, specOf } from "./model.js"
import { retryAfterMillis } from "./retryAfter.js"
import { DetailSchema, type Fields, Millis } from "./schema.js"

/** What is stored of another service's response. Its headers and its body are not, since they may hold credentials. */
type Origin = Pick<Remote, "status" | "code" | "format" | "requestId">

const sharedMembers = /* @__PURE__ */ once((): Fields => ({
  message: Schema.optional(Schema.String),
  details: Schema.optional(Schema.Array(DetailSchema)),
  retryAfter: Schema.optional(Millis),
  _upstream: Schema.optional(
    Schema.Struct({
      status: Schema.Int,
      code: Schema.optional(Schema.String),
      format: Schema.String,
      requestId: Schema.optional(Schema.String)
    })
  )
}))

const originOf = ({ remote, status }: ApiError): Partial<Origin> => ({
  status,
  format: remote?.format ?? "unknown",
  ...(remote?.code !== undefined && { code: remote.code }),
  ...(remote?.requestId !== undefined && { requestId: remote.requestId })
})

const toMembers = (error: ApiError): Record<string, unknown> => {
  const { retryAfter: _, ...members } = error
  const retryAfter = retryAfterMillis(error)
  return {
    ...members,
    details: error.details.map((detail) => toJsonDetail(detail, defaultLimits)),
    ...(retryAfter !== undefined && { retryAfter }),
    ...(isUpstream(error) && { _upstream: originOf(error) })
  }
}

const fromMembers = (Class: AnyClass, members: { readonly _upstream?: Origin }): ApiError => {
  const { _upstream: origin, ...args } = members
  const error = construct(Class, args)
  if (origin === undefined) return error
  const { status, code, format, requestId } = origin
  return markUpstream(error, { status, code, format, requestId, headers: {}, body: "" })
}

const hasFieldsOf = (Class: AnyClass<unknown>, error: ApiError): boolean =>
  specOf(Class).fields.every(({ name }) => specOf(error).fields.some((field) => field.name === name))

/**
 * Unlike `instanceof`, it knows the class when a second copy of the module that defines it made the error. A class from
 * `extend` has the tag of its parent, and more fields.
 */
export const isInstance = (Class: AnyClass<unknown>, u: unknown): u is ApiError =>
  isApiError(u) &&
  u._tag === Class._tag &&
  u.code === Class.code &&
  (specOf(Class).identifier === undefined || hasFieldsOf(Class, u))

export const classCodec = (Class: AnyClass): OwnCodec<Fields> => {
  const { tag, identifier = tag, status, description } = specOf(Class)
  return {
    identifier,
    status,
    description,
    common: { _tag: Schema.Literal(tag), ...sharedMembers() },
    fields: Class.fields,
    is: (u) => isInstance(Class, u),
    fromMembers: (members) => fromMembers(Class, members),
    toMembers,
    equivalence: (sameFields) => (self, that) =>
      sameCommonMembers(self as ApiError, that as ApiError) && sameFields(self as never, that as never)
  }
}

/** The class behind a schema, if it is one of ours. */
export const classOfAst = (ast: AST.AST): AnyClass | undefined => classBehind(ast) as AnyClass | undefined
