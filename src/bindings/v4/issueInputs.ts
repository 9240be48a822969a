// A bound endpoint decodes with `reportInput`, and only the search for further bad fields may see those inputs.
import * as Array from "effect/Array"
import type * as Schema from "effect/Schema"
import * as SchemaIssue from "effect/SchemaIssue"

type Issue = SchemaIssue.Issue

/** The same issue without its input, and so for all that it holds. */
const withoutInputs = (issue: Issue): Issue => {
  switch (issue._tag) {
    case "Pointer":
      return new SchemaIssue.Pointer(issue.path, withoutInputs(issue.issue))
    case "Filter":
      return new SchemaIssue.Filter(issue.filter, withoutInputs(issue.issue))
    case "Encoding":
      return new SchemaIssue.Encoding(issue.ast, withoutInputs(issue.issue))
    case "Composite":
      return new SchemaIssue.Composite(issue.ast, Array.map(issue.issues, withoutInputs))
    case "AnyOf":
      return new SchemaIssue.AnyOf(issue.ast, issue.issues.map(withoutInputs))
    case "InvalidType":
      return new SchemaIssue.InvalidType(issue.ast)
    case "InvalidValue":
      return new SchemaIssue.InvalidValue(issue.annotations)
    default: {
      if (!SchemaIssue.hasInput(issue)) return issue
      const { input: _, ...members } = issue
      return Object.setPrototypeOf(members, Object.getPrototypeOf(issue))
    }
  }
}

/** Gives an error's issue. Whoever reads it from the error after this gets it as if `reportInput` had been off. */
export const takeInputs = (error: Schema.SchemaError): Issue => {
  const { issue } = error
  Object.assign(error, { issue: withoutInputs(issue) })
  return issue
}
