// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Effect } from "effect/Effect"
import type { AST, ParseOptions, PropertySignature } from "effect/SchemaAST"
import type { Satisfies } from "../compat/versions.js"
import type * as Encoder from "./encoder.js"
import type * as Client from "./makeClient.js"
import type { ClientOptions } from "./options.js"

interface Twins {
  /** The type of `HttpErrors.client`, whose function is written once. */
  readonly MakeClient: (api: never, options?: ClientOptions) => Effect<object, never, unknown>
  readonly encoder: {
    encodeAtOnce: (ast: AST, value: unknown, options?: ParseOptions) => { readonly issue: unknown } | undefined
    innerOf: (ast: AST) => AST | undefined
    itemsOf: (ast: AST) => ReadonlyArray<ReadonlyArray<AST>>
    structOf: (field: PropertySignature) => AST
    typeSideOf: (ast: AST) => AST
  }
}

export type ThisVersion = Satisfies<{ MakeClient: Client.MakeClient; encoder: typeof Encoder }, Twins>
