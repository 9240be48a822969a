// What redact.ts has to know of Effect 4: how to copy a leaf, how to recognise HttpClient's requests and responses, and
// how to read a schema's error without the values in it.
import * as Array from "effect/Array"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import { TypeId as ResponseId } from "effect/http/HttpClientResponse"
import { hasProperty } from "effect/Predicate"
import * as Schema from "effect/Schema"
import * as Issue from "effect/SchemaIssue"
import type { Leaf } from "../compat/leaf.js"
import { attempt } from "../wire/attempt.js"
import { parseIssueOf, type SchemaIssue, someIssue } from "./schemaIssue.js"

export { isHttpClientRequest } from "effect/http/HttpClientRequest"

export const isHttpClientResponse = (u: unknown): boolean => hasProperty(u, ResponseId)

/** The same leaf with a copy of its value. It keeps the spans that the failure happened in. */
export const withValue = ({ _tag, original }: Extract<Leaf, { _tag: "Fail" | "Die" }>, copy: unknown): Leaf => {
  if (!Cause.isReason(original)) return { _tag, value: copy }
  const reason = _tag === "Fail" ? Cause.makeFailReason(copy) : Cause.makeDieReason(copy)
  return { _tag, value: copy, original: reason.annotate(Context.makeUnsafe(original.annotations)) }
}

/** Effect's own transformations may quote the value in a `message`, as a user's may. */
const onlyExpected = (annotations: Schema.Annotations.Issue | undefined) =>
  typeof annotations?.["expected"] === "string" ? { expected: annotations["expected"] } : undefined

/** Builds the issue again from its schemas and paths alone, so that no formatter has a value to quote. */
const withoutValues = (issue: Issue.Issue): Issue.Issue => {
  switch (issue._tag) {
    case "Pointer":
      return new Issue.Pointer(issue.path, withoutValues(issue.issue))
    case "Filter":
      return new Issue.Filter(issue.filter, withoutValues(issue.issue))
    case "Encoding":
      return new Issue.Encoding(issue.ast, withoutValues(issue.issue))
    case "Composite":
      return new Issue.Composite(issue.ast, Array.map(issue.issues, withoutValues))
    case "AnyOf":
      return new Issue.AnyOf(issue.ast, issue.issues.map(withoutValues))
    case "OneOf":
      return new Issue.OneOf(issue.ast, issue.successes)
    case "InvalidType":
      return new Issue.InvalidType(issue.ast)
    case "InvalidValue":
      return new Issue.InvalidValue(onlyExpected(issue.annotations))
    case "MissingKey":
      return new Issue.MissingKey(issue.annotations)
    case "UnexpectedKey":
      return new Issue.UnexpectedKey(issue.ast)
    case "Forbidden":
      return new Issue.Forbidden(undefined)
    default:
      return new Issue.InvalidValue()
  }
}

const issuesOf = (issue: Issue.Issue): ReadonlyArray<SchemaIssue> =>
  Issue.makeFormatterStandardSchemaV1()(withoutValues(issue)).issues.map(({ path = [], message }) => ({
    path: path.map((key) => (typeof key === "object" ? key.key : key)),
    expected: message
  }))

/** The issues of a schema's error, which may hold whole values. Any other value has none. */
export const schemaIssuesOf = (u: unknown): ReadonlyArray<SchemaIssue> | undefined => {
  const issue = Schema.isSchemaError(u) ? u.issue : u
  if (Issue.isIssue(issue)) return attempt(() => issuesOf(issue)) ?? [someIssue]
  return Schema.isSchemaError(u) || parseIssueOf(u) !== undefined ? [someIssue] : undefined
}
