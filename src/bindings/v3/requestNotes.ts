// What a bound endpoint notes while the platform decodes a request, for the explanation that may follow.
import { contextOf, runningFiber, withFiber } from "#adapter/fiber.js"
import { findingsOfParseError } from "#adapter/parseIssues.js"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { fromRefusedPart } from "../../features/requests/part.js"
import { currentExchange, type Exchange } from "../../features/serving/exchange.js"
import { firstIssue, parseOptionsOf } from "./allIssues.js"
import type { Part } from "./requestParts.js"

const runningExchange = (): Exchange | undefined => {
  const fiber = runningFiber()
  return fiber && currentExchange.get(fiber)
}

/**
 * A part's schema, marked so that its failure is known to be the caller's. The platform reports it as the same
 * HttpApiDecodeError as a ParseError of the handler or of the response.
 */
export const markedSchema = (parts: ReadonlyArray<Part>, part: Part): Schema.Schema<unknown> => {
  const ownOptions = parseOptionsOf(part.ast)
  const ownFallback = Option.getOrUndefined(AST.getDecodingFallbackAnnotation(part.ast))
  const options: AST.ParseOptions = {
    ...ownOptions,
    // The parser reads this each time that it begins with the part. A client, which has no exchange, is not affected.
    get errors() {
      const exchange = runningExchange()
      if (exchange === undefined) return ownOptions?.errors
      exchange.lastPart = part
      const isLarge = part.domain === "request.body" && exchange.hasLargeBody
      return ownOptions?.errors ?? (!isLarge && part.canCollectAll() ? "all" : "first")
    }
  }
  const fallback = (all: ParseResult.ParseIssue) => {
    const exchange = runningExchange()
    const first = ownOptions?.errors === "all" ? all : firstIssue(all, marked)
    const refuse = (refused: ParseResult.ParseIssue) => {
      const issue = refused === first ? all : refused
      const inspect: Part["inspect"] = (_, { maxFields }) =>
        Effect.succeed({ value: all.actual, findings: findingsOfParseError({ issue }, all.actual, maxFields) })
      if (exchange !== undefined) exchange.refusedParts = fromRefusedPart(parts, part, inspect)
      return ParseResult.fail(refused)
    }
    return ownFallback ? ParseResult.orElse(ownFallback(first), refuse) : refuse(first)
  }
  // Not through `AST.annotations`, which drops the identifier.
  const marked: AST.AST = Object.assign(Object.create(Object.getPrototypeOf(part.ast)), part.ast, {
    annotations: {
      ...part.ast.annotations,
      [AST.ParseOptionsAnnotationId]: options,
      [AST.DecodingFallbackAnnotationId]: fallback
    }
  })
  return Schema.make(marked)
}

/** The innermost middleware of an endpoint that has something to decode. As a Reference it needs no layer. */
export class BeforeDecoding extends Context.Reference<BeforeDecoding>()("effect-errdetail/NoteDecodingContext", {
  defaultValue: () =>
    withFiber((fiber) => {
      const exchange = currentExchange.get(fiber)
      if (exchange !== undefined) exchange.decodingContext = contextOf(fiber)
      return Effect.void
    })
}) {}
