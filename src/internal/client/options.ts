import type { StockClientOptions } from "../compat/httpClient.js"
import type { Limits } from "../wire/limits.js"

/** Options of `HttpErrors.client`: those of the stock client, and limits. */
export interface ClientOptions extends StockClientOptions {
  /** Each limit that is given here replaces the API's. */
  readonly limits?: Limits | undefined
}
