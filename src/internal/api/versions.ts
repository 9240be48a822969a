// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { AST } from "effect/SchemaAST"
import type { Satisfies } from "../compat/versions.js"
import type * as ReadForeign from "./adoption/readForeign.js"
import type * as Api from "./api.js"
import type { Rewrite } from "./binding.js"
import type { ApiOptions } from "./options.js"

interface Twins {
  readonly api: {
    /** Copies an API so that its OpenAPI document and its stock client match the wire, and it needs the layer. */
    rewrite: Rewrite<Api.AnyApi>
  }
  readonly "adoption/readForeign": {
    hasTagOrClassOf: (ast: AST, value: unknown) => boolean
  }
  /** The type of `HttpErrors.api`, whose function is written once. */
  readonly Bind: (api: never, options?: ApiOptions) => object
}

export type ThisVersion = Satisfies<
  { api: typeof Api; "adoption/readForeign": typeof ReadForeign; Bind: Api.Bind },
  Twins
>
