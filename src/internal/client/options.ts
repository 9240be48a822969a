import type { Limits } from "#core/limits.js"
import type { StockClientOptions } from "#adapter/client.js"

/** Options of `HttpErrors.client`: those of the stock client, and limits. */
export interface ClientOptions extends StockClientOptions {
  /** Replaces those of the API, one by one. */
  readonly limits?: Limits | undefined
}
