import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { SearchBudget } from "../validation/budget.js"
import { findBadFields, type Found, type Searched } from "../validation/search.js"

export type Budget = SearchBudget & { readonly isRepeat?: boolean }

export interface Inspection extends Found {
  /** What the schema was given. */
  readonly value: unknown
}

/** The path, the query, the headers or the body of a request, with its schema. */
export interface RequestPart {
  readonly domain: "request.path" | "request.query" | "request.headers" | "request.body"
  /** Finds what is wrong with the part, in HttpApiBuilder's context. Fails if the body cannot be read. */
  readonly inspect: (context: Context.Context<never>, budget: Budget) => Effect.Effect<Inspection, unknown>
}

/** What is known of HttpApiBuilder's decoding of one request, for the explanation that may follow. */
export interface Decoding {
  /** Holds the request as the endpoint sees it, and the services that the schemas need. */
  readonly context: Context.Context<never>
  /** The part that was refused for its schema, then those that were never decoded. */
  readonly refusedParts?: ReadonlyArray<RequestPart> | undefined
  /** How many levels of a JSON body its schema can look at, where that is known before the body is read. */
  readonly bodyDepth?: number | undefined
}

/** The part that HttpApiBuilder stopped at, which is not decoded again, and the parts that it never reached. */
export const fromRefusedPart = (
  parts: ReadonlyArray<RequestPart>,
  refused: RequestPart,
  inspect: RequestPart["inspect"]
): ReadonlyArray<RequestPart> => [{ domain: refused.domain, inspect }, ...parts.slice(parts.indexOf(refused) + 1)]

export const inspectValue = (searched: Searched, budget: Budget): Effect.Effect<Inspection> =>
  Effect.map(findBadFields(searched, budget), (found) => ({ ...found, value: searched.value }))
