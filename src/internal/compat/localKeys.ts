/** The name of the `requestLocal` that holds the HTTP request being served. */
export const exchangeKey = "effect-errdetail/CurrentExchange"

/** The name of the `requestLocal` that holds the RPC being served. */
export const callKey = "effect-errdetail/CurrentRpcCall"
