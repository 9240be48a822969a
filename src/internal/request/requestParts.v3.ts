import { type HttpServerRequest, requestIn } from "../compat/request.js"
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
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { readingOf } from "./bodyType.js"
import { type Budget, type Inspection, inspectValue, type RequestPart } from "./part.js"
import type { Mark } from "./requestMarks.js"

export interface Part extends RequestPart {
  readonly mark: Mark
  /** `inspect` for a part that HttpApiBuilder has refused with this issue. */
  readonly inspectFrom: (issue: ParseResult.ParseIssue, value: unknown) => RequestPart["inspect"]
}

type Read = (context: Context.Context<never>, ast: AST.AST) => Effect.Effect<unknown, unknown, unknown>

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

const queryIn = (context: Context.Context<never>) => Context.unsafeGet(context, ParsedSearchParams)

const sourceOf = ({ member }: Mark, method: HttpMethod.HttpMethod): readonly [Part["domain"], Read] => {
  switch (member) {
    case "pathSchema":
      return ["request.path", (context) => Effect.succeed(Context.unsafeGet(context, RouteContext).params)]
    case "headersSchema":
      return ["request.headers", (context) => Effect.succeed(requestIn(context).headers)]
    case "urlParamsSchema":
      return ["request.query", (context, ast) => Effect.succeed(normalizeUrlParams(queryIn(context), ast))]
    case "payloadSchema":
      return HttpMethod.hasBody(method)
        ? ["request.body", (context, ast) => readBody(requestIn(context), ast)]
        : ["request.query", (context) => Effect.succeed(queryIn(context))]
  }
}

const repeated = (schema: Schema.Schema<unknown>, value: unknown, budget: Budget): Effect.Effect<Inspection> =>
  Effect.matchEffect(ParseResult.decodeUnknown(schema)(value), {
    onSuccess: () => Effect.succeed({ value, findings: [], isPartial: false, isConclusive: true }),
    onFailure: (issue) => inspectValue({ schema, value, issue }, budget)
  })

/** A multipart stream is the handler's to read, and no part. */
export const partsOf = (marks: ReadonlyArray<Mark>, method: HttpMethod.HttpMethod): ReadonlyArray<Part> =>
  marks
    .filter(({ source }) => HttpApiSchema.getMultipartStream(source) === undefined)
    .map((mark) => {
      const ast = mark.source
      const [domain, read] = sourceOf(mark, method)
      const schema = Schema.make(ast)
      // The context has whatever services the schema and an upload need.
      const inspect: Part["inspect"] = (context, budget) =>
        read(context, ast).pipe(
          Effect.flatMap((value) =>
            budget.isRepeat ? repeated(schema, value, budget) : inspectValue({ schema, value }, budget)
          ),
          Effect.provide(context as Context.Context<unknown>)
        )
      const inspectFrom: Part["inspectFrom"] = (issue, value) => (context, budget) =>
        Effect.provide(inspectValue({ schema, value, issue }, budget), context)
      return { mark, domain, inspect, inspectFrom }
    })
