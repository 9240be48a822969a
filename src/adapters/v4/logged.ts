// What it takes to log a Cause without the private data in it.
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Schema from "effect/Schema"
import { makeFormatterStandardSchemaV1 } from "effect/SchemaIssue"
import type { Leaf } from "../leaf.js"
import type { SchemaIssue } from "../schemaIssue.js"

/** The same leaf with a copy of its value. It keeps the spans that the failure happened in. */
export const withValue = ({ _tag, original }: Extract<Leaf, { _tag: "Fail" | "Die" }>, copy: unknown): Leaf => {
  if (!Cause.isReason(original)) return { _tag, value: copy }
  const reason = _tag === "Fail" ? Cause.makeFailReason(copy) : Cause.makeDieReason(copy)
  return { _tag, value: copy, original: reason.annotate(Context.makeUnsafe(original.annotations)) }
}

/** With the parse option `reportInput`, each line of Effect's sentences ends with the value. */
export const withoutInput = (message: string): string =>
  message.replace(/(?:, got|(?<=Invalid data|Unexpected key|member to match)) .*/g, "")

/** The issues of a schema's error, which may hold whole values. Any other value has none. */
export const schemaIssuesOf = (u: unknown): ReadonlyArray<SchemaIssue> | undefined =>
  Schema.isSchemaError(u)
    ? makeFormatterStandardSchemaV1()(u.issue).issues.map(({ path = [], message }) => ({
        path: path.map((key) => (typeof key === "object" ? key.key : key)),
        expected: withoutInput(message)
      }))
    : undefined
