// @ts-expect-error The query must be read exactly as the platform reads it, and its types leave this export out.
import { normalizeUrlParams } from "@effect/platform/HttpApiBuilder"
import type { HttpApiEndpoint } from "@effect/platform/HttpApiEndpoint"
import * as HttpApiSchema from "@effect/platform/HttpApiSchema"
import * as HttpMethod from "@effect/platform/HttpMethod"
import * as Multipart from "@effect/platform/Multipart"
import * as UrlParams from "@effect/platform/UrlParams"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { bodyTypeOf } from "../../features/requests/checkRequest.js"
import type { RequestInput, RequestPart } from "../../features/api/endpoint.js"
import { findingsOfParseError } from "#adapter/parseIssues.js"

export type SchemaMember = "pathSchema" | "payloadSchema" | "headersSchema" | "urlParamsSchema"

export interface Part extends RequestPart {
  readonly member: SchemaMember
  readonly ast: AST.AST
}

/** The same choice of reader as the platform makes. */
const readBody =
  (ast: AST.AST) =>
  ({ request, json }: RequestInput): Effect.Effect<unknown, unknown> => {
    const type = bodyTypeOf(request)
    if (type.includes("application/json")) return json
    if (type === "multipart/form-data") {
      // The request's context has the file system that uploads are kept in.
      return Multipart.withLimits(request.multipart, HttpApiSchema.getMultipart(ast) ?? {}) as Effect.Effect<
        unknown,
        unknown
      >
    }
    if (type.endsWith("x-www-form-urlencoded")) return Effect.map(request.urlParamsBody, UrlParams.toRecord)
    return type.startsWith("text/") ? request.text : Effect.map(request.arrayBuffer, (buffer) => new Uint8Array(buffer))
  }

export const partsOf = (endpoint: HttpApiEndpoint.AnyWithProps): ReadonlyArray<Part> => {
  const part = (
    member: SchemaMember,
    domain: Part["domain"],
    reader: (ast: AST.AST) => Part["read"]
  ): ReadonlyArray<Part> => {
    const ast = Option.getOrUndefined<{ readonly ast: AST.AST }>(endpoint[member])?.ast
    if (ast === undefined || HttpApiSchema.getMultipartStream(ast) !== undefined) return []
    const decode = ParseResult.decodeUnknown(Schema.make(ast))
    const check: Part["check"] = (value, errors) =>
      Effect.match(decode(value ?? null, { errors }), {
        onSuccess: () => [],
        onFailure: (issue) => findingsOfParseError({ issue })
      })
    return [{ member, domain, ast, read: reader(ast), check }]
  }
  return [
    ...part(
      "pathSchema",
      "request.path",
      () =>
        ({ params }) =>
          Effect.succeed(params)
    ),
    ...(HttpMethod.hasBody(endpoint.method)
      ? part("payloadSchema", "request.body", readBody)
      : part(
          "payloadSchema",
          "request.query",
          () =>
            ({ query }) =>
              Effect.succeed(query)
        )),
    ...part(
      "headersSchema",
      "request.headers",
      () =>
        ({ request }) =>
          Effect.succeed(request.headers)
    ),
    ...part(
      "urlParamsSchema",
      "request.query",
      (ast) =>
        ({ query }) =>
          Effect.succeed(normalizeUrlParams(query, ast))
    )
  ]
}
