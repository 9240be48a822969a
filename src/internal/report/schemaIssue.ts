import { hasProperty, isTagged } from "effect/Predicate"

/** What a schema has refused, without the value that it refused. */
export interface SchemaIssue {
  readonly path: ReadonlyArray<PropertyKey>
  readonly expected: string
}

/** Stands for an issue that cannot be read. */
export const someIssue: SchemaIssue = { path: [], expected: "Expected a valid value" }

const tagsWithActual = ["Pointer", "Composite", "Refinement", "Transformation", "Type", "Unexpected", "Forbidden"]

/**
 * The tree of issues that a value is, or holds as a ParseError. It is known by its shape, which Effect 3 and
 * `@effect/schema` share, since a service of either version may have a dependency that uses them.
 */
export const parseIssueOf = (u: unknown): unknown => {
  const issue = isTagged(u, "ParseError") && hasProperty(u, "issue") ? u.issue : u
  const isIssue = hasProperty(issue, "actual") && tagsWithActual.some((tag) => isTagged(issue, tag))
  return isIssue ? issue : undefined
}
