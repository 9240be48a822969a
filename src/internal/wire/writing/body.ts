import { type Detail, type JsonDetail, omittedCode } from "../detail.js"
import { type Format, type Outgoing, textWriters } from "../format.js"
import { asObject, filterKeys, type Json, unlessEmpty } from "../json.js"
import type { ResolvedLimits } from "../limits.js"
import { toSafeJson } from "./safeJson.js"

const withoutMeta = ({ meta: _, ...members }: Detail): JsonDetail => members

export const toJsonDetail = (detail: Detail, limits: ResolvedLimits): JsonDetail => {
  if (detail.meta === undefined) return detail as JsonDetail
  const meta = unlessEmpty(asObject(toSafeJson(detail.meta, limits)) ?? {})
  return meta === undefined ? withoutMeta(detail) : { ...detail, meta }
}

type Reword = ((detail: Detail) => string | undefined) | undefined

/** A detail with its reason in other words, if there are any for it. */
export const reworded = <D extends Detail>(detail: D, reword: Reword): D => {
  const reason = reword?.(detail)
  return reason === undefined ? detail : { ...detail, reason }
}

export const withOmitted = (
  details: ReadonlyArray<JsonDetail>,
  total: number,
  reword: Reword
): ReadonlyArray<JsonDetail> => {
  const omitted = total - details.length
  if (omitted === 0) return details
  const reason = omitted === 1 ? "1 more detail was left out" : `${omitted} more details were left out`
  return [...details, reworded({ code: omittedCode, reason, meta: { omitted } }, reword)]
}

/** The length of a text in UTF-8. */
export const byteLength = (text: string): number =>
  /[^ -~]/.test(text) ? new TextEncoder().encode(text).length : text.length

const sizeOf = (value: Json | undefined): number => byteLength(JSON.stringify(value) ?? "")

const detailsWithin = (details: ReadonlyArray<JsonDetail>, budget: number): ReadonlyArray<JsonDetail> => {
  const kept: Array<JsonDetail> = []
  let left = budget
  for (const detail of details) {
    const fitting = [detail, withoutMeta(detail)].find((form) => unlessEmpty(form) && sizeOf(form) <= left)
    if (fitting === undefined) continue
    kept.push(fitting)
    left -= sizeOf(fitting)
  }
  return kept
}

const shortened = (message: string, length: number): string =>
  message.length <= length ? message : `${message.slice(0, length).replace(/\p{Cs}$/u, "")}…`

const render = (format: Format, error: Outgoing): string => {
  const body = textWriters.get(format.write)?.(error) ?? format.write(error)
  if (body === undefined) throw new Error(`The format "${format.name}" wrote no body.`)
  return typeof body === "string" ? body : JSON.stringify(body)
}

/** Writes a body within the limits. `error.details` are the first of `totalDetails`. Throws if the format does. */
export const writeBody = (
  format: Format,
  error: Outgoing,
  totalDetails: number,
  limits: ResolvedLimits,
  reword?: Reword
): string => {
  const { details, fields, message } = error
  const { maxBodyBytes } = limits
  // A UTF-16 code unit takes at most three bytes, so most bodies need not be encoded to be measured.
  const fits = (body: string) => body.length * 3 <= maxBodyBytes || byteLength(body) <= maxBodyBytes
  let body = render(
    format,
    totalDetails === details.length ? error : { ...error, details: withOmitted(details, totalDetails, reword) }
  )
  // Formats differ in how often they repeat a text, so the allowance for the message, each field and the details is
  // halved until the whole fits.
  for (let allowance = maxBodyBytes; allowance > 0 && !fits(body);) {
    const budget = (allowance = Math.floor(allowance / 2))
    body = render(format, {
      ...error,
      message: shortened(message, budget),
      fields: fields && unlessEmpty(filterKeys(fields, (key) => sizeOf(fields[key]) <= budget)),
      details: withOmitted(detailsWithin(details, budget), totalDetails, reword)
    })
  }
  return body
}
