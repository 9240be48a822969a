// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { AST } from "effect/SchemaAST"
import type { Satisfies } from "../compat/versions.js"
import type { Finding } from "./finding.js"
import type * as IssueTree from "./issueTree.js"
import type * as ParseIssues from "./parseIssues.js"
import type { Shape } from "./shape.js"
import type * as Shapes from "./shapeOf.js"
import type { Searched, Subject } from "./subject.js"

interface Twins {
  readonly parseIssues: {
    findingsOfParseError: (
      error: ParseIssues.ParseFailure,
      input?: unknown,
      maxFields?: number
    ) => ReadonlyArray<Finding>
  }
  readonly issueTree: {
    rootOf: (searched: Searched<IssueTree.Issue>) => Subject<IssueTree.Issue>
  }
  readonly shapeOf: {
    shapeOf: (ast: AST) => Shape
  }
}

export type ThisVersion = Satisfies<
  { parseIssues: typeof ParseIssues; issueTree: typeof IssueTree; shapeOf: typeof Shapes },
  Twins
>
