import { formatsOf } from "../../api/binding.js"
import type { ApiOptions } from "../../api/options.js"
import type { FormatList } from "../../error/wire.js"
import { isHeaderValue } from "../../wire/headerText.js"
import { checkLimits, type ResolvedLimits, resolveLimits } from "../../wire/limits.js"
import { makeTranslator, type Translator } from "./languages.js"
import type { LayerOptions } from "./options.js"
import type { Routes } from "./routes.js"

/** One layer's or one middleware's settings. */
export interface LayerConfig {
  readonly formats: FormatList
  readonly limits: ResolvedLimits
  readonly api: ApiOptions
  readonly options: LayerOptions
  readonly routes: Routes
  readonly translator: Translator | undefined
  /** Given where the server does not itself close the connections of the requests that outlast it. */
  readonly isStopping?: () => boolean
}

export const makeLayerConfig = (api: ApiOptions, options: LayerOptions, routes: Routes): LayerConfig => {
  checkLimits(options.limits)
  if (options.challenge !== undefined && !isHeaderValue(options.challenge)) {
    throw new Error(`HttpErrors: the challenge ${JSON.stringify(options.challenge)} cannot be sent in a header.`)
  }
  if (options.language !== undefined && typeof options.language !== "function") {
    throw new Error('HttpErrors: language must be a function of the request, such as () => "de".')
  }
  return {
    formats: formatsOf(api),
    limits: resolveLimits({ ...api.limits, ...options.limits }),
    api,
    options,
    routes,
    translator: options.languages && makeTranslator(options.languages)
  }
}
