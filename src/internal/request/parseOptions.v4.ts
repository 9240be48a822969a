import * as Context from "effect/Context"
import * as HttpApi from "effect/http-api/HttpApi"
import type * as AST from "effect/SchemaAST"

/** The annotation from which HttpApiBuilder takes the parse options for each part of a request. */
const slots = {
  Params: HttpApi.ParamsParseOptions,
  Headers: HttpApi.HeadersParseOptions,
  Query: HttpApi.QueryParseOptions,
  Payload: HttpApi.PayloadParseOptions
}

export type PartKind = keyof typeof slots

export const ownParseOptions = (annotations: Context.Context<never>, kind: PartKind): AST.ParseOptions | undefined =>
  Context.getOrUndefined(annotations, slots[kind] as Context.Key<unknown, AST.ParseOptions>) ??
  Context.getOrUndefined(annotations, HttpApi.ParseOptions)
