import type { StockClientOptions } from "../compat/httpClient.js"
import type { Limits } from "../wire/limits.js"

/** Options of `HttpErrors.client`: those of the stock client, and limits. */
export interface ClientOptions extends StockClientOptions {
  /** Replaces those of the API, one by one. */
  readonly limits?: Limits | undefined
}
