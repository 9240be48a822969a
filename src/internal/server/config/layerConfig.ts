import { formatsOf } from "../../api/binding.js"
import type { ApiOptions } from "../../api/options.js"
import type { Refusal } from "../../compat/refusal.js"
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
  /** Whether the layer has closed, so that a response must close its connection. Only Effect 3 needs it. */
  readonly isStopping?: () => boolean
  /** On Effect 3, reads the HttpApiDecodeError with which a handler has refused input that it decoded itself. */
  readonly refusalOfInput?: (error: unknown) => Refusal | undefined
}

const functionOptions = {
  language: 'the request, such as () => "de"',
  logLevel: 'the error, such as () => "info"',
  headers: 'the error and the request, such as () => ({ "cache-control": "no-store" })'
}

const checkOptions = (options: LayerOptions): void => {
  const { challenge, requestId } = options
  checkLimits(options.limits)
  if (challenge !== undefined && challenge !== false && !isHeaderValue(challenge))
    throw new Error(`HttpErrors: the challenge ${JSON.stringify(challenge)} cannot be sent in a header.`)
  if (typeof requestId === "string" && requestId !== "trace")
    throw new Error('HttpErrors: requestId must be "trace", false or a function of the request.')
  for (const [name, ofWhat] of Object.entries(functionOptions)) {
    const option: unknown = Reflect.get(options, name)
    if (option !== undefined && typeof option !== "function")
      throw new Error(`HttpErrors: ${name} must be a function of ${ofWhat}.`)
  }
}

export const makeLayerConfig = (api: ApiOptions, options: LayerOptions, routes: Routes): LayerConfig => {
  checkOptions(options)
  return {
    formats: formatsOf(api),
    limits: resolveLimits({ ...api.limits, ...options.limits }),
    api,
    options,
    routes,
    translator: options.languages && makeTranslator(options.languages)
  }
}
