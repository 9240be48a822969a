// What a form shows of an error. The argument is whatever was caught, so nothing is assumed of it.
import { attempt } from "../attempt.js"
import { type Detail, isDetailList, type JsonDetail, sentenceOf, readDetails } from "../detail.js"
import { toDotted } from "../fieldPath.js"
import { listedFieldErrors } from "../general/search.js"
import { isCode } from "../general/vocabulary.js"
import { asArray, asObject, asText, type JsonObject } from "../json.js"
import { openRejection } from "../rejection.js"

/** An error with details. What `readError` gives is one, and so is any `ApiError`. */
export interface WithDetails {
  readonly code?: string | undefined
  readonly message: string | undefined
  readonly details: ReadonlyArray<Omit<Detail, "meta">>
}

/** Options of {@link fieldErrors} and {@link formErrors}. */
export interface FormOptions {
  /** How fields are named: `rows[0].sku` by default, and `rows.0.sku` with `dotted`, as react-hook-form needs. */
  readonly paths?: "brackets" | "dotted" | undefined
}

/** The statuses that often come without a body. Apart from the catalog, so that `/plain` bundles only these. */
const commonPhrases: Readonly<Record<number, string>> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  409: "Conflict",
  413: "Payload Too Large",
  429: "Too Many Requests",
  500: "Internal Server Error",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout"
}

const detailsOf = (caught: unknown): ReadonlyArray<JsonDetail> =>
  attempt(() => {
    const error = openRejection(caught)
    const { details } = error as JsonObject
    if (isDetailList(details)) return readDetails(details)
    // The class of an adopted error has its own list of field errors, which may be called "details" too.
    const listed = listedFieldErrors(Object(error), 400)
    return listed.length > 0 ? listed : readDetails(details)
  }) ?? []

/** Text that is neither a code nor JSON, which is the message of a Schema.TaggedError that has none on Effect 3. */
const forPeople = (text: unknown): string | undefined =>
  typeof text === "string" && /^\s*[^\s{]/.test(text) && !isCode(text) ? text : undefined

const unexplained = "Something went wrong"

const sentenceFor = (caught: unknown): string =>
  attempt(() => {
    const error = openRejection(caught)
    const { message, title, status } = asObject(error) ?? { message: asText(error) }
    // "unknown" and "internal", the titles of a crash, say less than "Internal Server Error" does.
    const named = title === "unknown" || title === "internal" ? undefined : forPeople(title)
    return (
      forPeople(message) ??
      named?.replace(/^./, (first) => first.toUpperCase()) ??
      (typeof status === "number" ? (commonPhrases[status] ?? `${unexplained} (${status})`) : undefined)
    )
  }) ?? unexplained

const nameOf = (field: string, options: FormOptions | undefined): string =>
  options?.paths === "dotted" ? toDotted(field) : field

/**
 * The messages for each field, in order, for a form to show. {@link formErrors} gives the rest. It takes any value and
 * never throws.
 *
 * @example
 * for (const [name, [message]] of Object.entries(fieldErrors(error, { paths: "dotted" }))) setError(name, { message })
 */
export const fieldErrors: {
  /** The messages for each field, in order, with the fields named as `options.paths` says. It takes any value. */
  (error: unknown, options: FormOptions | undefined): Record<string, Array<string>>
  /** The messages for each field, in order, for a form to show. It takes any value, also as a callback of `map`. */
  (error: unknown): Record<string, Array<string>>
} = (error: unknown, options?: FormOptions) => {
  const messages = new Map<string, Array<string>>()
  for (const detail of detailsOf(error)) {
    if (!detail.field) continue
    const name = nameOf(detail.field, options)
    if (!messages.has(name)) messages.set(name, [])
    messages.get(name)?.push(sentenceOf(detail) ?? sentenceFor(error))
  }
  return Object.fromEntries(messages)
}

/**
 * The sentences for a form as a whole: those of the details that name no field. For an error without details it is the
 * message, else the title, else the status, and never a code. Given the form's `fields`, in either
 * notation, it also has those of any other field, each after that field's name. It takes any value and never throws.
 *
 * @example
 * showAboveForm(formErrors(error, ["email", "password"]))
 */
export const formErrors = (error: unknown, fields?: ReadonlyArray<string>, options?: FormOptions): Array<string> => {
  const details = detailsOf(error)
  const shown = asArray(fields).map((field) => toDotted(String(field)))
  const sentences = (details.length > 0 ? details : [{}]).flatMap(({ field, reason, description }: JsonDetail) => {
    const sentence = forPeople(reason) ?? forPeople(description) ?? sentenceFor(error)
    if (!field) return sentence
    return !fields || shown.includes(toDotted(field)) ? [] : `${nameOf(field, options)}: ${sentence}`
  })
  return [...new Set(sentences)]
}
