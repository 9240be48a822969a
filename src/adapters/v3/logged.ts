// What it takes to log a Cause without the private data in it.
import { attempt } from "#core/attempt.js"
import * as Cause from "effect/Cause"
import * as ParseResult from "effect/ParseResult"
import { hasProperty, isObject } from "effect/Predicate"
import type { Leaf } from "../leaf.js"
import type { SchemaIssue } from "../schemaIssue.js"
import { isSchemaFailure } from "./platformErrors.js"

const SpanId = Symbol.for("effect/SpanAnnotation")

/** The same leaf with a copy of its value. It keeps the spans that the failure happened in. */
export const withValue = ({ _tag, original }: Extract<Leaf, { _tag: "Fail" | "Die" }>, copy: unknown): Leaf => {
  const annotated = Cause.isCause(original) ? Cause.squash(original) : undefined
  if (isObject(copy) && hasProperty(annotated, SpanId))
    Reflect.defineProperty(copy, SpanId, { value: annotated[SpanId] })
  return { _tag, value: copy }
}

/** Only Effect's own sentences are known to end with the value. A transformation or a user may put it anywhere. */
const expectationOf = ({ _tag, message }: ParseResult.ArrayFormatterIssue): string => {
  const end = message.indexOf(", actual ")
  if (message.startsWith("Expected ") && end > 0) return message.slice(0, end)
  if (_tag === "Missing" || _tag === "Unexpected") return message
  return _tag === "Transformation" ? "Expected a value that its transformation takes" : "Expected a valid value"
}

/** Formatting throws if a message of the user's does, or is an effect that has to wait. */
const unformatted: ReadonlyArray<ParseResult.ArrayFormatterIssue> = [{ _tag: "Type", path: [], message: "" }]

const formattedIssuesOf = (u: unknown): ReadonlyArray<ParseResult.ArrayFormatterIssue> | undefined => {
  if (ParseResult.isParseError(u)) return attempt(() => ParseResult.ArrayFormatter.formatErrorSync(u)) ?? unformatted
  return isSchemaFailure(u)
    ? (u as { readonly issues: ReadonlyArray<ParseResult.ArrayFormatterIssue> }).issues
    : undefined
}

/** The issues of a schema's error, which quotes whole values. Any other value has none. */
export const schemaIssuesOf = (u: unknown): ReadonlyArray<SchemaIssue> | undefined =>
  formattedIssuesOf(u)?.map((issue) => ({ path: issue.path, expected: expectationOf(issue) }))
