import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { HttpServerRequest } from "../../compat/request.js"
import type { ApiError } from "../../error/model.js"
import { hookText } from "../../report/hooks.js"
import type { Rule } from "../../validation/rule.js"
import type { ValidationCode } from "../../validation/verdict.js"
import { type Detail, hiddenRuleOf } from "../../wire/detail.js"
import { isObject } from "../../wire/json.js"
import type { Wording } from "../../wire/writing/response.js"
import { isLanguageTag, pickLanguage } from "./acceptLanguage.js"

/** A detail as a translator sees it. */
export interface DetailToTranslate extends Omit<Detail, "code" | "meta"> {
  readonly code?: ValidationCode | (string & {}) | undefined
  /** The rule that was broken, whether or not `constraints` sends it, and the detail's own meta. */
  readonly meta: Rule & {
    /** The rejected value, with `echoValues`. */
    readonly received?: unknown
    /** How many details were left out, where that is known, in the one whose code is `details_omitted`. */
    readonly omitted?: number
  }
}

/** The texts of one language. Giving `undefined` keeps the text as it is. */
export interface Language {
  /** The error's `message`. */
  readonly message?: ((error: ApiError) => string | undefined) | undefined
  /** A detail's `reason`. */
  readonly reason?: ((detail: DetailToTranslate) => string | undefined) | undefined
}

/** Languages by their tag, such as `de` or `pt-BR`. */
export type Languages = Readonly<Record<string, Language>>

/** One error in one language. */
export interface Translation extends Wording {
  /** What the hooks threw, once the error is written. Each such text stayed as it was. */
  readonly faults: ReadonlyArray<unknown>
  /** What the `language` function threw. The header decided instead. */
  readonly faultOfChoice?: Cause.Cause<never>
}

/** Words an error for a request with this Accept-Language header. */
export type Translator = (error: ApiError, acceptLanguage: string | undefined) => Translation

/** The option `language`. */
export type ChooseLanguage = (request: HttpServerRequest) => string | null | undefined

/** Words an error in the language that `choose` gives for the request, or else in that of its Accept-Language. */
export const translateFor = (
  request: HttpServerRequest,
  error: ApiError,
  translator: Translator,
  choose: ChooseLanguage | undefined
): Translation => {
  const header = request.headers["accept-language"]
  try {
    return translator(error, hookText(choose?.(request)) ?? header)
  } catch (fault) {
    return { ...translator(error, header), faultOfChoice: Cause.die(fault) }
  }
}

/** The language of our own texts. It is always on offer, so that `en, de;q=0.5` gets English. */
const ownLanguage = "en"

const checkLanguage = (tag: string, language: unknown): void => {
  if (!isLanguageTag(tag))
    throw new Error(`HttpErrors: ${JSON.stringify(tag)} in languages is no language tag, such as "de" or "pt-BR".`)
  const isHook = (hook: unknown) => hook === undefined || typeof hook === "function"
  if (!isObject(language) || !isHook(language.message) || !isHook(language.reason))
    throw new Error(`HttpErrors: languages["${tag}"] must be an object whose message and reason are functions.`)
}

const translate = (error: ApiError, tag: string, language: Language): Translation => {
  const faults: Array<unknown> = []
  const textOf = (hook: () => unknown): string | undefined => {
    try {
      return hookText(hook())
    } catch (fault) {
      faults.push(fault)
      return undefined
    }
  }
  return {
    language: tag,
    message: textOf(() => language.message?.(error)),
    reason: (detail) =>
      textOf(() => language.reason?.({ ...detail, meta: { ...hiddenRuleOf(detail), ...detail.meta } })),
    faults
  }
}

/** `Effect.exit` keeps the request going if the logger cannot print what a hook has thrown. */
const logFault = (text: string, fault: Cause.Cause<never>) => Effect.exit(Effect.logError(text, fault))

/** One line for all that a translation's hooks threw, since a broken hook is likely to throw for every detail. */
export const logFaults = ({ language, faults, faultOfChoice }: Translation): Effect.Effect<void> =>
  Effect.gen(function* () {
    if (faultOfChoice) yield* logFault("The language function threw, so Accept-Language decided", faultOfChoice)
    if (faults.length === 0) return
    const text = `languages["${language}"] threw, so ${faults.length} of the texts were not translated`
    yield* logFault(text, Cause.die(faults[0]))
  })

/** Throws if a language is not well formed, which stops the layer from starting. */
export const makeTranslator = (languages: Languages): Translator => {
  const untranslated = { tag: ownLanguage, language: {} }
  const offers = new Map<string, { readonly tag: string; readonly language: Language }>([[ownLanguage, untranslated]])
  for (const [tag, language] of Object.entries(languages)) {
    checkLanguage(tag, language)
    offers.set(tag.toLowerCase(), { tag, language })
  }
  const tags = [...offers.keys()]
  return (error, acceptLanguage) => {
    const { tag, language } = offers.get(pickLanguage(tags, acceptLanguage) ?? ownLanguage) ?? untranslated
    return translate(error, tag, language)
  }
}
