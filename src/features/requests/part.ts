import type { Finding } from "#core/validation/finding.js"
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"

/** How much work the explanation of one request may take. */
export interface Budget {
  /** The search stops once it has found this many bad fields. */
  readonly maxFields: number
  /** A body with more values gets only its first issue. */
  readonly maxValues: number
}

export interface Inspection {
  /** What the schema was given. */
  readonly value: unknown
  readonly findings: ReadonlyArray<Finding>
}

/** The path, the query, the headers or the body of a request, with its schema. */
export interface RequestPart {
  readonly domain: "request.path" | "request.query" | "request.headers" | "request.body"
  /** Finds what is wrong with it, in the context that the platform decodes in. It fails if the body cannot be read. */
  readonly inspect: (context: Context.Context<never>, budget: Budget) => Effect.Effect<Inspection, unknown>
}

/** The part that the platform stopped at, which `inspect` must not decode again, and the parts that it never reached. */
export const fromRefusedPart = (
  parts: ReadonlyArray<RequestPart>,
  refused: RequestPart,
  inspect: RequestPart["inspect"]
): ReadonlyArray<RequestPart> => [{ domain: refused.domain, inspect }, ...parts.slice(parts.indexOf(refused) + 1)]
