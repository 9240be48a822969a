import type { ChannelRules } from "../channels/foldForChannel.js"
import { type Exchange, configOf } from "./exchange.js"
import { explainRefusal } from "./refusals.js"

/** The rules of the fold for a response that has begun. */
export const channelRulesOf = (exchange: Exchange): ChannelRules => {
  const { api, options } = configOf(exchange)
  return {
    foreign: [],
    foreignStatus: 500,
    map: options.map,
    invalidRequest: api.invalidRequest,
    explain: (leaf) => explainRefusal(exchange, leaf)
  }
}
