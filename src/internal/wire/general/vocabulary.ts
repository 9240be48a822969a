// What error bodies call things. The patterns are for a member's name as `plainName` spells it.

import { asObject, asText } from "../json.js"

/** One spelling for `errorMessage`, `error_message` and `ErrorMessage`. A leading underscore stays. */
export const plainName = (key: string): string => key.toLowerCase().replace(/(?!^)[_-]/g, "")

const maxMembers = 1000

/** The text of the member that matches the earliest of these patterns, if the value is an object. */
export const textNamed = (u: unknown, ...patterns: ReadonlyArray<RegExp>): string | undefined => {
  const object = asObject(u) ?? {}
  const keys = Object.keys(object).slice(0, maxMembers)
  for (const pattern of patterns) {
    for (const key of keys) if (asText(object[key]) && pattern.test(plainName(key))) return asText(object[key])
  }
}

/** Members that hold a message and nothing else, the likeliest first. */
export const messageNames = [/^message$/, /(message|msg)$/, /^(error)?details?$/]

/** Members that hold a message, unless they are a form's fields. */
export const lesserMessageNames = [/(description|summary|reason|faultstring)$/, /^(title|(error)?text|err|errors?)$/]

export const fieldName = /^(field|pointer|param|parameter|property|attr|attribute)(name|path)?$/

export const codeName = /^(error)?code$/

/** Members that hold problems, as a list or by field. */
export const problemsName = /(errors|issues|violations|messages|modelstate)$|^invalid(param|field)/

/** Members that hold problems if they are lists. As objects they hold anything. */
export const listName = /(error|details?|causes?|validation|message|msg)$/

/** Members of a map by field that hold the problems of the map as a whole. */
export const ownProblemsName = /^(nonfielderrors|formerrors|_errors|_all)$/

/** A field that stands for the whole of what holds it. A member of an object may well be called `base`. */
export const wholeField = /^(data\.attributes\.)?base$|(^|\.)(non_field_errors|__all__|__root__|_schema)$/

/** The members that an entry has for itself, where a map by field could have fields of those names. */
export const entryMemberName =
  /^(error|status)?(code|status|type|name|title|details?|message|msg|description|reason|id|fields|value)$/

/** What an entry's `name` is when it names the error and not a field. */
export const errorName = /(Error|Exception|Failed)$|^(Invalid|Bad|Conflict|Unprocessable)|^[A-Z]+_[A-Z_]+$| /

/** Members that wrap the content of a body, and so name no field. */
export const wrapperName = /^(data|json|body|result|response|status|message|fields|params)$|(error|details?)$/

/** Members whose text is not about the failure: debugging aids, advice, and echoes of the request. */
export const asideName = /stack|trace|^(hint|warning|header|request|input|allowed)s?$/

/** Whether text is a name for programs, such as EMAIL_TAKEN, invalid_grant, card.declined or NoUser. */
export const isCode = (text: string): boolean => /^(?=.*([._]\w|.[A-Z]))[\w.]+$/.test(text)

/** Whether text under a name that says nothing reads as a complaint, and not as a name, a code or a date. */
export const isSentence = (u: unknown): boolean =>
  typeof u === "string" &&
  !isCode(u) &&
  /\p{L} \S+ \p{L}|\p{L}[.!]$|\p{sc=Han}|requir|invalid|missing|blank|taken|too |not /iu.test(u)
