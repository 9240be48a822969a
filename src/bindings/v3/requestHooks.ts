// Where a bound API steps into the platform's handling of a request. Effect 3 has no middleware around one endpoint.
import { RouteContext } from "@effect/platform/HttpRouter"
import { ParsedSearchParams } from "@effect/platform/HttpServerRequest"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { explain, rejectRequest, requestInput, wrongBodyType } from "../../features/requests/checkRequest.js"
import type { Endpoint, RequestInput } from "../../features/api/endpoint.js"
import type { Service } from "../../features/serving/exchange.js"
import { rejection } from "../../errors/rejection.js"
import { findingsOfParseError } from "#adapter/parseIssues.js"
import { guardBody } from "./requestBody.js"
import type { Part } from "./requestParts.js"
import { currentExchange, type Fiber, requestOf, withFiber } from "#adapter/server.js"

const inputOf = (fiber: Fiber, service: Service): RequestInput => {
  const { params } = Context.unsafeGet(fiber.currentContext, RouteContext)
  return requestInput(requestOf(fiber), params, Context.unsafeGet(fiber.currentContext, ParsedSearchParams), service)
}

/**
 * A part's schema, marked so that its failure is known to be the caller's. The platform would report it as the same
 * HttpApiDecodeError as a ParseError of the handler or of the response.
 */
export const markedSchema = (endpoint: Endpoint, part: Part): Schema.Schema<unknown> => {
  const reject = (issue: ParseResult.ParseIssue) =>
    withFiber((fiber): Effect.Effect<never, ParseResult.ParseIssue> => {
      const service = currentExchange(fiber)?.service
      if (service === undefined) return ParseResult.fail(issue)
      return rejectRequest(endpoint, inputOf(fiber, service), service, {
        part,
        findings: () => findingsOfParseError({ issue })
      })
    })
  const own = Option.getOrUndefined(AST.getDecodingFallbackAnnotation(part.ast))
  const fallback: typeof own = own ? (issue) => ParseResult.orElse(own(issue), reject) : reject
  // Not through `annotations`, which drops the identifier.
  const annotations = { ...part.ast.annotations, [AST.DecodingFallbackAnnotationId]: fallback }
  return Schema.make(Object.assign(Object.create(Object.getPrototypeOf(part.ast)), part.ast, { annotations }))
}

/** Finds the endpoint of a route among those of the API that the request has entered. */
export interface ApiService extends Service {
  readonly endpointOf: (method: string, path: string) => Endpoint | undefined
}

const isApiService = (service: Service): service is ApiService => "endpointOf" in service

const beforeDecoding = withFiber((fiber): Effect.Effect<void> => {
  const exchange = currentExchange(fiber)
  if (exchange === undefined || !isApiService(exchange.service)) return Effect.void
  const { service } = exchange
  const { route } = Context.unsafeGet(fiber.currentContext, RouteContext)
  const prefix = route.prefix._tag === "Some" ? route.prefix.value : ""
  const endpoint =
    service.endpointOf(route.method, route.path) ??
    service.endpointOf(route.method, route.path.slice(prefix.length) || "/")
  exchange.endpoint = endpoint
  if (endpoint === undefined) return Effect.void
  const request = requestOf(fiber)
  const wrongType = wrongBodyType(endpoint, request)
  if (wrongType !== undefined) return Effect.die(rejection(wrongType))
  guardBody(request, service, () => {
    const afterBody = endpoint.parts.slice(endpoint.parts.findIndex(({ domain }) => domain === "request.body") + 1)
    return explain(afterBody, inputOf(fiber, service), service)
  })
  return Effect.void
})

/** The innermost middleware of an endpoint that may get a body, so that a 401 comes before a 415. As a Reference it needs no layer. */
export class BeforeDecoding extends Context.Reference<BeforeDecoding>()("effect-errdetail/BeforeDecoding", {
  defaultValue: () => beforeDecoding
}) {}
