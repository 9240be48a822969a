// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { AST } from "effect/SchemaAST"
import type { Satisfies } from "../../compat/versions.js"
import type { Reflection } from "./contract.js"
import type { Model } from "./model.js"
import type * as ModelOf from "./modelOf.js"
import type * as Reflect from "./reflect.js"

interface Twins {
  readonly modelOf: { modeller: () => (ast: AST) => Model }
  /** Reads an API, bound or not. */
  readonly reflect: { reflect: (api: object) => Reflection }
}

export type ThisVersion = Satisfies<{ modelOf: typeof ModelOf; reflect: typeof Reflect }, Twins>
