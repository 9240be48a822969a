// Handlers that were built from the API before it was bound have no marked schemas, so a bad request looks like the
// handler's own ParseError. Only going through the request again tells which it was. By then the service's middleware
// has ended, so no effect of a schema may run: where one would decide, the HttpApiDecodeError has to.
import type { HttpApiDecodeError } from "@effect/platform/HttpApiError"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Exit from "effect/Exit"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { fromRefusedPart, type PartValue, type RequestPart, type RoutedRequest } from "../../request/part.js"
import { isBuiltInMessage } from "../../validation/verdicts.js"
import { attempt } from "../../wire/attempt.js"

/**
 * Whether the error can be about this schema. `ParseResult.TreeFormatter` starts its text with the name of the schema
 * that has failed, unless the schema has a message or a title of its own.
 */
const isAbout = ({ message }: HttpApiDecodeError, ast: AST.AST): boolean =>
  message.startsWith(`${ast}\n`) ||
  AST.MessageAnnotationId in ast.annotations ||
  AST.ParseIssueTitleAnnotationId in ast.annotations

/** Whether Effect wrote an issue's message, which may then quote the value. */
export const isEffectsMessage = (message: string): boolean =>
  /, actual |^is (missing|unexpected)/.test(message) || isBuiltInMessage(message)

/** An issue with the place and the message of the error's first. Effect's own messages are left out. */
const firstIssueOf = ({ issues: [first] }: HttpApiDecodeError, value: unknown): ParseResult.ParseIssue => {
  const { path = [], message = "" } = first ?? {}
  const saying = isEffectsMessage(message) ? Schema.Unknown : Schema.Unknown.annotations({ message: () => message })
  return new ParseResult.Pointer(path as ParseResult.Path, value, new ParseResult.Forbidden(saying.ast, undefined))
}

const issueIn = (error: HttpApiDecodeError, { schema: { ast }, value }: PartValue) => {
  const parsing: unknown = attempt(() => ParseResult.decodeUnknown(Schema.make(ast))(value))
  // `ParseResult.decodeUnknown` gives an Either if it has met no effect, and otherwise an Effect, which is not run.
  if (Either.isEither(parsing)) return Either.isLeft(parsing) ? (parsing.left as ParseResult.ParseIssue) : undefined
  return isAbout(error, ast) ? firstIssueOf(error, value) : undefined
}

/** The part that HttpApiBuilder has refused and those after it. There are none if the error is the handler's own. */
export const refusedPartsOf = /* @__PURE__ */ Effect.fnUntraced(function* (
  parts: ReadonlyArray<RequestPart>,
  error: unknown,
  routed: RoutedRequest
): Effect.fn.Return<ReadonlyArray<RequestPart>> {
  for (const part of parts) {
    const given = yield* Effect.exit(Effect.suspend(() => part.read(routed)))
    if (Exit.isFailure(given)) return fromRefusedPart(parts, part, () => given)
    const issue = issueIn(error as HttpApiDecodeError, given.value)
    if (issue) return fromRefusedPart(parts, part, () => Effect.succeed({ ...given.value, issue }))
  }
  return []
})
