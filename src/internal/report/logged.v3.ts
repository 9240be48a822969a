// What redact.ts has to know of Effect 3: how to copy a leaf, how to recognise HttpClient's requests and responses, and
// how to read a schema's error without the values in it.
import * as Cause from "effect/Cause"
import * as ParseResult from "effect/ParseResult"
import { hasProperty, isObject } from "effect/Predicate"
import { numberKeyword } from "effect/SchemaAST"
import { copySpan } from "../compat/cause.js"
import type { Leaf } from "../compat/leaf.js"
import { isSchemaFailure } from "../compat/platformErrors.js"
import { attempt } from "../wire/attempt.js"
import { once } from "../wire/cached.js"
import { parseIssueOf, type SchemaIssue, someIssue } from "./schemaIssue.js"

// The ids are repeated, because `ApiError.logFailure` must work in a project that has no @effect/platform.
const RequestId = Symbol.for("@effect/platform/HttpClientRequest")
const ResponseId = Symbol.for("@effect/platform/HttpClientResponse")

export const isHttpClientRequest = (u: unknown): boolean => hasProperty(u, RequestId)

export const isHttpClientResponse = (u: unknown): boolean => hasProperty(u, ResponseId)

/** The same leaf with a copy of its value. It keeps the spans that the failure happened in. */
export const withValue = ({ _tag, original }: Extract<Leaf, { _tag: "Fail" | "Die" }>, copy: unknown): Leaf => {
  if (isObject(copy) && Cause.isCause(original)) copySpan(Cause.squash(original), copy)
  return { _tag, value: copy }
}

const beforeValue = (message: string): string | undefined => /^(Expected [^]*?), actual /.exec(message)?.[1]

/**
 * Whether `ParseResult.ArrayFormatter` still writes "Expected …, actual …", with the value last. An HttpApiDecodeError
 * has only those sentences, so the value has to be cut off the text.
 */
const valueComesLast = /* @__PURE__ */ once((): boolean => {
  const issue = new ParseResult.Type(numberKeyword, "sample, actual sample")
  return ParseResult.ArrayFormatter.formatIssueSync(issue).every(
    ({ message }) => !beforeValue(message)?.includes("sample")
  )
})

const expectations: Partial<Record<ParseResult.ArrayFormatterIssue["_tag"], string>> = {
  Missing: "is missing",
  Unexpected: "is unexpected",
  Transformation: "Expected a value that its transformation takes"
}

/** Only Effect's own sentence is known to end with the value. A transformation or a user may put it anywhere. */
const expectationOf = ({ _tag, message }: ParseResult.ArrayFormatterIssue): string =>
  (valueComesLast() ? beforeValue(message) : undefined) ?? expectations[_tag] ?? someIssue.expected

/** Formatting throws if a message of the user's does, or is an effect that has to wait. */
const unformatted: ReadonlyArray<ParseResult.ArrayFormatterIssue> = [{ _tag: "Type", path: [], message: "" }]

const formattedIssuesOf = (u: unknown): ReadonlyArray<ParseResult.ArrayFormatterIssue> | undefined => {
  const issue = (ParseResult.isParseError(u) ? u.issue : parseIssueOf(u)) as ParseResult.ParseIssue | undefined
  if (issue !== undefined) return attempt(() => ParseResult.ArrayFormatter.formatIssueSync(issue)) ?? unformatted
  return isSchemaFailure(u)
    ? (u as { readonly issues: ReadonlyArray<ParseResult.ArrayFormatterIssue> }).issues
    : undefined
}

/** The issues of a schema's error, which quotes whole values. Any other value has none. */
export const schemaIssuesOf = (u: unknown): ReadonlyArray<SchemaIssue> | undefined =>
  formattedIssuesOf(u)?.map(
    (issue) => attempt(() => ({ path: [...issue.path], expected: expectationOf(issue) })) ?? someIssue
  )
