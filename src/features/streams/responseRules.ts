import { type Exchange, serviceOf } from "../serving/exchange.js"
import { explainRefusal } from "../serving/refusals.js"
import type { Rules } from "./settle.js"

/** The rules of the fold for a response that has begun. */
export const rulesOf = (exchange: Exchange): Rules => {
  const { api, options } = serviceOf(exchange)
  return {
    foreign: [],
    foreignStatus: 500,
    map: options.map,
    invalidRequest: api.invalidRequest,
    explain: (leaf) => explainRefusal(exchange, leaf)
  }
}
