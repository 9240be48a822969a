import { asText, isEmpty, isObject, type JsonObject, objectsIn } from "./json.js"

/** One thing that is wrong. Every member is public: it is sent to the client. */
export interface Detail {
  /** The area that the detail is about, such as `user.auth` or `request.body`. */
  readonly domain?: string | undefined
  /** What a program branches on, such as `invalid_email`. */
  readonly code?: string | undefined
  /** A summary that is the same for every occurrence. */
  readonly description?: string | undefined
  /** Where it went wrong: `user.email`, `items[0].sku`, `labels["a.b"]`. */
  readonly field?: string | undefined
  /** What is wrong this time. */
  readonly reason?: string | undefined
  /** Anything else, as JSON. Values that JSON lacks are converted when the error is written. */
  readonly meta?: { readonly [key: string]: unknown } | undefined
}

/** A detail whose `meta` is known to be JSON. */
export type JsonDetail = {
  readonly [Member in keyof Detail]: Member extends "meta" ? JsonObject | undefined : Detail[Member]
}

export const textMembers = ["domain", "code", "description", "field", "reason"] as const

export const isDetailMember = (key: string): boolean => [...textMembers, "meta"].includes(key)

/** The one sentence that stands for a detail. */
export const sentenceOf = (detail: Detail): string | undefined => detail.reason ?? detail.description ?? detail.code

/** The code of the last detail of a list that was cut short. */
export const omittedCode = "details_omitted"

/** Ends a list whose search was stopped, so that nobody has counted what is left out. */
export const mayBeMore = (listed: number): JsonDetail => ({
  code: omittedCode,
  reason: `Only the first ${listed} problems are listed; there may be more`
})

export const noDetails: ReadonlyArray<never> = /* @__PURE__ */ Object.freeze([])

const HiddenRule = /* @__PURE__ */ Symbol.for("effect-errdetail/HiddenRule")

/** The rule that a value broke. It is kept with its detail for translators, where nothing writes or compares it. */
export const hiddenRuleOf = (detail: object): object | undefined => (detail as { [HiddenRule]?: object })[HiddenRule]

/** Leaves out members that are empty or wrongly typed, and gives `undefined` if nothing is left. */
const copyDetail = (input: Detail): JsonDetail | undefined => {
  const detail: Record<string, unknown> = {}
  // By name, since a loop over `textMembers` takes V8 several times as long.
  const { domain, code, description, field, reason, meta } = input
  if (asText(domain)) detail.domain = domain
  if (asText(code)) detail.code = code
  if (asText(description)) detail.description = description
  if (asText(field)) detail.field = field
  if (asText(reason)) detail.reason = reason
  if (isObject(meta) && (meta instanceof Map ? meta.size > 0 : !isEmpty(meta))) detail.meta = meta
  return isEmpty(detail) ? undefined : detail
}

export const toDetail = (input: Detail, rule = hiddenRuleOf(input)): JsonDetail | undefined => {
  const detail = copyDetail(input)
  return detail && rule ? Object.defineProperty(detail, HiddenRule, { value: rule }) : detail
}

/** The details in a list from a response's body, which has neither getters nor hidden rules. */
export const readDetails = (list: unknown): ReadonlyArray<JsonDetail> =>
  objectsIn(list).flatMap((input) => copyDetail(input) ?? [])

/** Copies a list of details, leaving out members that are empty or wrongly typed and details with nothing left. */
export const toDetails = (list: unknown): ReadonlyArray<JsonDetail> => {
  if (!Array.isArray(list)) return noDetails
  const details: Array<JsonDetail> = []
  for (const input of list) {
    try {
      const detail = isObject(input) ? toDetail(input) : undefined
      if (detail !== undefined) details.push(detail)
    } catch {
      // A detail whose getter throws must not cost the error its other details.
    }
  }
  return details.length === 0 ? noDetails : details
}

/** Whether a value is a list of details as we write them. */
export const isDetailList = (u: unknown): boolean =>
  Array.isArray(u) && u.every((detail) => isObject(detail) && Object.keys(detail).every(isDetailMember))
