// The parts of an endpoint's requests, each read just as `handlerToHttpEffect` in Effect 4's HttpApiBuilder reads it.
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import * as HttpMethod from "effect/http/HttpMethod"
import { RouteContext } from "effect/http/HttpRouter"
import { ParsedSearchParams } from "effect/http/HttpServerRequest"
import * as Multipart from "effect/http/Multipart"
import * as UrlParams from "effect/http/UrlParams"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import type * as SchemaIssue from "effect/SchemaIssue"
import { type HttpServerRequest, requestIn } from "../compat/request.js"
import { JsonSyntaxError, parseRequestJson, tooDeep } from "../compat/requestJson.js"
import { once } from "../wire/cached.js"
import { bodyTypeOf } from "./bodyType.js"
import { ownParseOptions, type PartKind } from "./parseOptions.js"
import type { RequestPart, RoutedRequest } from "./part.js"

export interface Part extends RequestPart {
  readonly kind: PartKind
  readonly parseOptions: AST.ParseOptions | undefined
  /** `read` for a part that HttpApiBuilder has refused with this issue. */
  readonly readRefused: (issue: SchemaIssue.Issue) => RequestPart["read"]
}

export type Payload = HttpApiEndpoint.PayloadMap extends ReadonlyMap<string, infer Entry> ? Entry : never

type Read = Effect.Effect<unknown, unknown, unknown>

/** A part's value and its schema, or nothing if HttpApiBuilder would not decode it. */
type Source = (routed: RoutedRequest) => readonly [Read, Schema.Top] | undefined

const readJson = (request: HttpServerRequest, { schemas }: Payload, maxDepth: number): Read =>
  Effect.flatMap(request.text, (text) => {
    if (text === "")
      return Effect.succeed(schemas.some(({ ast }) => AST.toEncoded(ast)._tag === "Null") ? null : undefined)
    const value = tooDeep(text, maxDepth) ?? parseRequestJson(text)
    return value instanceof JsonSyntaxError ? Effect.fail(value) : Effect.succeed(value)
  })

/** The same choice of reader as HttpApiBuilder makes. A stream is the handler's to read. */
const readBody = (request: HttpServerRequest, payload: Payload, maxDepth: number): Read | undefined => {
  const { encoding } = payload
  switch (encoding._tag) {
    case "Json":
      return readJson(request, payload, maxDepth)
    case "Text":
      return request.text
    case "FormUrlEncoded":
      return Effect.map(request.urlParamsBody, UrlParams.toRecord)
    case "Uint8Array":
      return Effect.map(request.arrayBuffer, (buffer) => new Uint8Array(buffer))
    case "Multipart":
      if (encoding.mode === "stream") return undefined
      return Effect.provideContext(request.multipart, Multipart.limitsServices(encoding.limits ?? {}))
    default:
      return undefined
  }
}

const schemaOfPayload = ({ encoding, schemas }: Payload): Schema.Top =>
  encoding._tag === "FormUrlEncoded" ? Schema.toCodecArrayFromSingle(Schema.Union(schemas)) : Schema.Union(schemas)

/** HttpApiBuilder puts even a single payload into a union. Starting inside that saves a bad request 6% of its time. */
const loneMemberOf = (issue: SchemaIssue.Issue | undefined) => {
  const [member] = issue?._tag === "AnyOf" && issue.ast.types.length === 1 ? issue.issues : []
  return member?._tag === "Composite" ? { schema: { ast: member.ast }, issue: member } : undefined
}

const makePart = (
  { kind, domain }: Pick<Part, "kind" | "domain">,
  annotations: Context.Context<never>,
  source: Source
): Part => {
  const parseOptions = ownParseOptions(annotations, kind)
  // The issues hold no value, so the part is read again. A request keeps the body that it has read.
  const readRefused =
    (issue?: SchemaIssue.Issue): Part["read"] =>
    (routed) => {
      const [read, schema] = source(routed) ?? [Effect.void, Schema.Unknown]
      const lone = loneMemberOf(issue)
      // The request's fiber has the services that an upload needs.
      return Effect.map(read as Effect.Effect<unknown, unknown>, (value) => ({
        schema: lone?.schema ?? schema,
        value,
        issue: lone?.issue ?? issue,
        parseOptions
      }))
    }
  return { kind, domain, parseOptions, read: readRefused(), readRefused }
}

export const routedIn = (context: Context.Context<never>): RoutedRequest => ({
  request: requestIn(context),
  params: Context.getUnsafe(context, RouteContext).params,
  searchParams: Context.getUnsafe(context, ParsedSearchParams)
})

/** In the order in which HttpApiBuilder decodes them. */
export const partsOf = (
  endpoint: HttpApiEndpoint.Top,
  annotations: Context.Context<never>,
  maxDepth: number
): ReadonlyArray<Part> => {
  const { params, headers, query, payload } = endpoint
  const parts: Array<Part> = []
  const add = (kind: Part["kind"], domain: Part["domain"], source: Source) =>
    parts.push(makePart({ kind, domain }, annotations, source))

  if (params) add("Params", "request.path", (routed) => [Effect.succeed(routed.params), params])
  if (headers) add("Headers", "request.headers", ({ request }) => [Effect.succeed(request.headers), headers])
  if (query) {
    const schema = once(() => Schema.toCodecArrayFromSingle(query))
    add("Query", "request.query", ({ searchParams }) => [Effect.succeed(searchParams), schema()])
  }
  if (payload.size > 0) {
    const hasBody = HttpMethod.hasBody(endpoint.method)
    const schemas = new Map([...payload].map(([type, entry]) => [type, once(() => schemaOfPayload(entry))]))
    add("Payload", hasBody ? "request.body" : "request.query", ({ request, searchParams }) => {
      const type = hasBody ? bodyTypeOf(request) : "application/x-www-form-urlencoded"
      const [entry, schema] = [payload.get(type), schemas.get(type)]
      const read = entry && (hasBody ? readBody(request, entry, maxDepth) : Effect.succeed(searchParams))
      return read && schema && [read, schema()]
    })
  }
  return parts
}
