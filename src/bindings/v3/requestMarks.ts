// What binding puts on an endpoint's request schemas. The layer supplies what the marks do, so that a client, which
// binds the API too, bundles none of it.
import { contextOf, runningFiber } from "#adapter/fiber.js"
import type { HttpApiEndpoint } from "@effect/platform/HttpApiEndpoint"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as AST from "effect/SchemaAST"
import type { Endpoint } from "../../features/api/endpoint.js"
import { currentExchange } from "../../features/serving/exchange.js"

/** In the order in which the platform decodes them. */
const members = ["pathSchema", "payloadSchema", "headersSchema", "urlParamsSchema"] as const

/** A request schema, and its copy that the bound endpoint has. */
export interface Mark {
  readonly member: (typeof members)[number]
  readonly source: AST.AST
  readonly marked: AST.AST
  /** Is given the issue when the schema fails. */
  fallback: AST.DecodingFallbackAnnotation<unknown>
}

/** The member under which a bound endpoint has its {@link BoundEndpoint}. */
export const BoundId = Symbol.for("effect-errdetail/BoundEndpoint")

export interface BoundEndpoint {
  readonly endpoint: Endpoint
  readonly marks: ReadonlyArray<Mark>
}

export const fallbackOf = (ast: AST.AST): Mark["fallback"] =>
  Option.getOrElse(AST.getDecodingFallbackAnnotation(ast), () => ParseResult.fail)

const markOf = (member: Mark["member"], source: AST.AST): Mark => {
  const annotations = {
    ...source.annotations,
    [AST.DecodingFallbackAnnotationId]: (issue: ParseResult.ParseIssue) => mark.fallback(issue)
  }
  // Not through `AST.annotations`, which drops the identifier.
  const marked = Object.assign(Object.create(Object.getPrototypeOf(source)), source, { annotations })
  const mark: Mark = { member, source, marked, fallback: fallbackOf(source) }
  return mark
}

export const marksOf = (endpoint: HttpApiEndpoint.AnyWithProps): ReadonlyArray<Mark> =>
  members.flatMap((member) => {
    const schema = Option.getOrUndefined<{ readonly ast: AST.AST }>(endpoint[member])
    return schema ? [markOf(member, schema.ast)] : []
  })

/** The innermost middleware of an endpoint that has something to decode. As a Reference it needs no layer. */
export class BeforeDecoding extends Context.Reference<BeforeDecoding>()("effect-errdetail/NoteDecodingContext", {
  defaultValue: () =>
    Effect.sync(() => {
      const fiber = runningFiber()
      const exchange = fiber && currentExchange.get(fiber)
      if (fiber && exchange) exchange.decodingContext = contextOf(fiber)
    })
}) {}
