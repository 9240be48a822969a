// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Leaf } from "../compat/leaf.js"
import type { Satisfies } from "../compat/versions.js"
import type * as Logged from "./logged.js"
import type { SchemaIssue } from "./schemaIssue.js"

interface Twins {
  readonly logged: {
    /** The same leaf, with its annotations, around another value. */
    withValue: (leaf: Extract<Leaf, { _tag: "Fail" | "Die" }>, value: unknown) => Leaf
    isHttpClientRequest: (u: unknown) => boolean
    isHttpClientResponse: (u: unknown) => boolean
    schemaIssuesOf: (u: unknown) => ReadonlyArray<SchemaIssue> | undefined
  }
}

export type ThisVersion = Satisfies<{ logged: typeof Logged }, Twins>
