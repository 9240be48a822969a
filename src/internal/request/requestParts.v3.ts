// The parts of an endpoint's requests, each read just as `handlerToRoute` in Effect 3's HttpApiBuilder reads it.

// @ts-expect-error The query must be read exactly as HttpApiBuilder reads it, and its types leave this export out.
import { normalizeUrlParams } from "@effect/platform/HttpApiBuilder"
import * as HttpApiSchema from "@effect/platform/HttpApiSchema"
import * as HttpMethod from "@effect/platform/HttpMethod"
import { RouteContext } from "@effect/platform/HttpRouter"
import { ParsedSearchParams } from "@effect/platform/HttpServerRequest"
import * as Multipart from "@effect/platform/Multipart"
import * as UrlParams from "@effect/platform/UrlParams"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as AST from "effect/SchemaAST"
import { type HttpServerRequest, requestIn } from "../compat/request.js"
import { readingOf } from "./bodyType.js"
import type { RequestPart, RoutedRequest } from "./part.js"
import type { Mark } from "./requestMarks.js"

export interface Part extends RequestPart {
  readonly mark: Mark
}

type Read = (routed: RoutedRequest, ast: AST.AST) => Effect.Effect<unknown, unknown, unknown>

const readBody = (request: HttpServerRequest, ast: AST.AST): Effect.Effect<unknown, unknown, unknown> => {
  switch (readingOf(request.headers["content-type"] ?? "")) {
    case "json":
      return request.json
    case "multipart": {
      const limits = HttpApiSchema.getMultipart(ast)
      return limits ? Multipart.withLimits(request.multipart, limits) : request.multipart
    }
    case "form":
      return Effect.map(request.urlParamsBody, UrlParams.toRecord)
    case "text":
      return request.text
    case "bytes":
      return Effect.map(request.arrayBuffer, (buffer) => new Uint8Array(buffer))
  }
}

export const routedIn = (context: Context.Context<never>): RoutedRequest => ({
  request: requestIn(context),
  params: Context.unsafeGet(context, RouteContext).params,
  searchParams: Context.unsafeGet(context, ParsedSearchParams)
})

const sourceOf = ({ member }: Mark, method: HttpMethod.HttpMethod): readonly [Part["domain"], Read] => {
  switch (member) {
    case "pathSchema":
      return ["request.path", ({ params }) => Effect.succeed(params)]
    case "headersSchema":
      return ["request.headers", ({ request }) => Effect.succeed(request.headers)]
    case "urlParamsSchema":
      return ["request.query", ({ searchParams }, ast) => Effect.succeed(normalizeUrlParams(searchParams, ast))]
    case "payloadSchema":
      return HttpMethod.hasBody(method)
        ? ["request.body", ({ request }, ast) => readBody(request, ast)]
        : ["request.query", ({ searchParams }) => Effect.succeed(searchParams)]
  }
}

/** In the order of the marks. A multipart stream is left out, since the handler reads it. */
export const partsOf = (marks: ReadonlyArray<Mark>, method: HttpMethod.HttpMethod): ReadonlyArray<Part> =>
  marks
    .filter(({ source }) => HttpApiSchema.getMultipartStream(source) === undefined)
    .map((mark) => {
      const schema = { ast: mark.source }
      const [domain, readValue] = sourceOf(mark, method)
      const read = (routed: RoutedRequest) => Effect.map(readValue(routed, schema.ast), (value) => ({ schema, value }))
      // The request's fiber has the services that an upload needs.
      return { mark, domain, read: read as Part["read"] }
    })
