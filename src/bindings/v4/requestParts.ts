import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import type { HttpApiSchemaError } from "effect/http-api/HttpApiError"
import * as HttpMethod from "effect/http/HttpMethod"
import * as Multipart from "effect/http/Multipart"
import * as UrlParams from "effect/http/UrlParams"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import * as SchemaParser from "effect/SchemaParser"
import { bodyTypeOf } from "../../features/requests/checkRequest.js"
import type { RequestInput, RequestPart } from "../../features/api/endpoint.js"
import { findingsOfParseError } from "#adapter/parseIssues.js"

export interface Part extends RequestPart {
  readonly kind: HttpApiSchemaError["kind"]
}

type Payload = HttpApiEndpoint.PayloadMap extends ReadonlyMap<string, infer Entry> ? Entry : never

const formType = "application/x-www-form-urlencoded"

/** The same choice of reader as the platform makes. A stream is the handler's to read. */
const readBody = ({ encoding }: Payload, { request, json }: RequestInput): Effect.Effect<unknown, unknown> => {
  switch (encoding._tag) {
    case "Json":
      return json
    case "Text":
      return request.text
    case "FormUrlEncoded":
      return Effect.map(request.urlParamsBody, UrlParams.toRecord)
    case "Uint8Array":
      return Effect.map(request.arrayBuffer, (buffer) => new Uint8Array(buffer))
    case "Multipart":
      // The request's context has the file system that uploads are kept in.
      return Effect.provideContext(request.multipart, Multipart.limitsServices(encoding.limits ?? {})) as Effect.Effect<
        unknown,
        unknown
      >
    case "Stream":
      return Effect.void
  }
}

const isStreamed = ({ encoding }: Payload) =>
  encoding._tag === "Stream" || (encoding._tag === "Multipart" && encoding.mode === "stream")

const schemaOfPayload = (payload: Payload): Schema.Top => {
  if (isStreamed(payload)) return Schema.Unknown
  const schema = Schema.Union(payload.schemas)
  return payload.encoding._tag === "FormUrlEncoded" ? Schema.toCodecArrayFromSingle(schema) : schema
}

export const partsOf = (endpoint: HttpApiEndpoint.Top, annotations: Context.Context<never>): ReadonlyArray<Part> => {
  const checker = (schema: Schema.Top, slot: Context.Key<unknown, AST.ParseOptions>): Part["check"] => {
    const options =
      Context.getOrUndefined(annotations, slot) ?? Context.getOrUndefined(annotations, HttpApi.ParseOptions)
    // The request's context has whatever services the schema needs.
    const decode = SchemaParser.decodeUnknownEffect(schema as Schema.Codec<unknown>, options)
    return (value, errors) =>
      Effect.match(decode(value, { errors }), {
        onSuccess: () => [],
        onFailure: (issue) => findingsOfParseError({ issue }, value)
      })
  }
  const parts: Array<Part> = []
  const add = (
    kind: Part["kind"],
    domain: Part["domain"],
    check: Part["check"],
    value: (input: RequestInput) => unknown
  ) => parts.push({ kind, domain, check, read: (input) => Effect.succeed(value(input)) })

  const { params, headers, query, payload } = endpoint
  if (params) add("Params", "request.path", checker(params, HttpApi.ParamsParseOptions), (input) => input.params)
  if (headers)
    add("Headers", "request.headers", checker(headers, HttpApi.HeadersParseOptions), (input) => input.request.headers)
  if (query)
    add(
      "Query",
      "request.query",
      checker(Schema.toCodecArrayFromSingle(query), HttpApi.QueryParseOptions),
      (input) => input.query
    )

  const checks = new Map(
    [...payload].map(([type, entry]) => [type, checker(schemaOfPayload(entry), HttpApi.PayloadParseOptions)])
  )
  const inQuery = HttpMethod.hasBody(endpoint.method) ? undefined : checks.get(formType)
  if (inQuery) add("Payload", "request.query", inQuery, (input) => input.query)
  else if (payload.size > 0) {
    parts.push({
      kind: "Payload",
      domain: "request.body",
      read: (input) => {
        const entry = payload.get(bodyTypeOf(input.request))
        return entry === undefined || isStreamed(entry) ? Effect.succeed(null) : readBody(entry, input)
      },
      check: (value, errors, input) =>
        checks.get(bodyTypeOf(input.request))?.(value, errors, input) ?? Effect.succeed([])
    })
  }
  return parts
}
