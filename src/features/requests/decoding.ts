import type * as Context from "effect/Context"
import type { RequestPart } from "./part.js"

/** What is known of HttpApiBuilder's decoding of one request, for the explanation that may follow. */
export interface Decoding {
  /** It has the request as the endpoint sees it, and the services that the schemas need. */
  readonly context: Context.Context<never>
  /** The part that was refused for its schema, then those that were never decoded. */
  readonly refusedParts?: ReadonlyArray<RequestPart> | undefined
  /** How many levels of a JSON body its schema can look at, where that is known before the body is read. */
  readonly bodyDepth?: number | undefined
}

/** The one writer of an exchange's `decoding`. */
export const setDecoding = (exchange: { decoding: Decoding | undefined }, decoding: Decoding | undefined): void => {
  exchange.decoding = decoding
}
