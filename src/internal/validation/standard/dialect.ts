import type { Path } from "../../wire/fieldPath.js"
import type { JsonType } from "../rule.js"
import type { Expectation, Verdict } from "../verdict.js"

/** An issue with whatever its validator has added to the standard's two members. */
export type RawIssue = { readonly message: string } & Readonly<Record<string, unknown>>

/** What a validator's own members say of an issue. */
export interface Reading extends Omit<Verdict, "reason"> {
  /** The message without the rejected value, or `undefined` if that cannot be made sure of. */
  readonly safeMessage: string | undefined
  readonly received?: unknown
  /** The keys below the issue's path that it is about, where it stands for several. */
  readonly keys?: Path | undefined
  /** The issues of each member of a union. */
  readonly members?: ReadonlyArray<ReadonlyArray<unknown>> | undefined
  /** Whether the paths of those start at the union, and not at the top. */
  readonly isRelative?: boolean | undefined
}

/** Reads the issues of one validator, and gives `undefined` for any other's. */
export type Dialect = (issue: RawIssue) => Reading | undefined

const jsonTypes: Readonly<Record<string, JsonType>> = {
  string: "string",
  number: "number",
  int: "integer",
  integer: "integer",
  boolean: "boolean",
  array: "array",
  tuple: "array",
  object: "object",
  record: "object"
}

/** What a validator's name for a type stands for, if JSON has it. */
export const expectedType = (name: unknown): Expectation | undefined => {
  if (name === "null") return { types: [], values: [null] }
  if (name === "undefined") return { types: [], values: [] }
  const type = typeof name === "string" && Object.hasOwn(jsonTypes, name) ? jsonTypes[name] : undefined
  return type && { types: [type], values: [] }
}

export const expectedValues = (values: unknown): Expectation | undefined =>
  Array.isArray(values) ? { types: [], values: values.filter((value) => value !== undefined) } : undefined

/** The message without this ending, if it has it. */
export const without = (message: string, ending: string): string | undefined =>
  message.endsWith(ending) ? message.slice(0, -ending.length) : undefined
