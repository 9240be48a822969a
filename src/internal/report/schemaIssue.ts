/** What a schema has refused, without the value that it refused. */
export interface SchemaIssue {
  readonly path: ReadonlyArray<PropertyKey>
  readonly expected: string
}
