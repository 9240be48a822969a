// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { AST } from "effect/SchemaAST"
import type { Satisfies } from "../compat/versions.js"
import type * as OwnChecks from "./ownChecks.js"

interface Twins {
  readonly ownChecks: {
    hasOwnCheck: (ast: AST, field?: PropertyKey) => boolean
  }
}

export type ThisVersion = Satisfies<{ ownChecks: typeof OwnChecks }, Twins>
