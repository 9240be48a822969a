import { challengeFor } from "../challenge.js"
import { writeCookie } from "../cookie.js"
import { type Detail, type JsonDetail, omittedCode } from "../detail.js"
import type { Format } from "../format.js"
import { keyIn } from "../formats/tagged.js"
import { encodeHeaderValue, maxHeaderLength } from "../headerText.js"
import { asText, type Json, jsonText, setKey } from "../json.js"
import type { ResolvedLimits } from "../limits.js"
import { ownBodyOf } from "../ownBody.js"
import { requestIdHeader } from "../requestId.js"
import { type Field, invalid, isBodyField, type Spec } from "../spec.js"
import { reworded, toJsonDetail, writeBody } from "./body.js"
import { toSafeJson } from "./safeJson.js"

/** The public side of one error. */
export interface Answer {
  readonly spec: Spec
  readonly status: number
  readonly message: string
  readonly details: ReadonlyArray<Detail>
  /** Holds the fields' values, by name. */
  readonly values: object
  readonly retryAfterMillis: number | undefined
  /** Its header and cookie fields are another service's, and stay behind. */
  readonly forwarded: boolean
}

/** An error's texts in the caller's language. Where one is `undefined`, the error's own is sent. */
export interface Wording {
  /** For Content-Language. */
  readonly language: string
  readonly message: string | undefined
  readonly reason: (detail: Detail) => string | undefined
}

export interface WriteOptions {
  readonly format: Format
  readonly limits: ResolvedLimits
  readonly requestId?: string | undefined
  /** For WWW-Authenticate. Default: `Bearer`. With `false` there is no such header. */
  readonly challenge?: string | false | undefined
  /** For Allow. */
  readonly allow?: ReadonlyArray<string> | undefined
  readonly wording?: Wording | undefined
}

export interface Written {
  readonly status: number
  readonly headers: Record<string, string>
  readonly cookies: ReadonlyArray<string>
  readonly body: string
  /** The names of fields that were left out because their schema or their header would not take them. */
  readonly dropped: ReadonlyArray<string>
}

const standardHeaders = ({ spec, status, retryAfterMillis }: Answer, options: WriteOptions): Record<string, string> => {
  const { format, requestId } = options
  const headers: Record<string, string> = { "content-type": format.mediaType }
  if (format.headers !== undefined) Object.assign(headers, format.headers)
  if (requestId !== undefined) headers[requestIdHeader] = requestId
  if (retryAfterMillis !== undefined) headers["retry-after"] = String(Math.ceil(retryAfterMillis / 1000))
  if (status === 401 && options.challenge !== false) headers["www-authenticate"] = challengeFor(spec, options.challenge)
  if (status === 405) headers["allow"] = options.allow?.join(", ") ?? ""
  if (options.wording) headers["content-language"] = options.wording.language
  return headers
}

/** The fields that travel as headers and cookies. Their headers are added to `headers`. */
const writeHeaderFields = (answer: Answer, limits: ResolvedLimits, headers: Record<string, string>) => {
  const cookies: Array<string> = []
  const dropped: Array<string> = []
  for (const field of answer.spec.fields) {
    if (answer.forwarded || isBodyField(field)) continue
    const encoded = field.encode(Reflect.get(answer.values, field.name))
    if (encoded === invalid) dropped.push(field.name)
    const value = toSafeJson(encoded, limits)
    if (value === undefined) continue
    const text = field.cookie ? writeCookie(field.cookie, jsonText(value)) : encodeHeaderValue(jsonText(value))
    if (text.length > maxHeaderLength) dropped.push(field.name)
    else if (field.header !== undefined) headers[field.header.toLowerCase()] = text
    else cookies.push(text)
  }
  return { cookies, dropped }
}

/** An adopted error's `message` field, if that is to give way to a translation, which its schema must allow. */
const replacedField = ({ spec, values }: Answer, message: string): Field | undefined => {
  const field = ownBodyOf(spec) && spec.fields.find((each) => isBodyField(each) && each.key === "message")
  const sent = field && asText(Reflect.get(values, field.name))
  return sent !== undefined && sent !== message && field?.encode(message) !== invalid ? field : undefined
}

/** Writes one error. Whatever one of our errors holds, it throws only if the format does. */
export const writeResponse = (answer: Answer, options: WriteOptions): Written => {
  const { spec, status, details, retryAfterMillis } = answer
  const { format, limits, requestId, wording } = options
  const message = wording?.message ?? answer.message
  const headers = standardHeaders(answer, options)
  const { cookies, dropped } = writeHeaderFields(answer, limits, headers)
  const replaced = replacedField(answer, message)
  let fields: Record<string, Json> | undefined
  for (const field of spec.fields) {
    if (!isBodyField(field)) continue
    const encoded = field.encode(field === replaced ? message : Reflect.get(answer.values, field.name))
    if (encoded === invalid) dropped.push(field.name)
    const value = toSafeJson(encoded, limits)
    if (value !== undefined) setKey((fields ??= {}), keyIn(format, spec, field), value)
  }

  const isCutAlready = details.length === limits.maxDetails + 1 && details.at(-1)?.code === omittedCode
  const shown = details.length > limits.maxDetails && !isCutAlready ? details.slice(0, limits.maxDetails) : details
  // Optimised, `map` gives an array that V8 marks as having holes, and `JSON.stringify` then takes its slow path.
  const safeDetails: Array<JsonDetail> = []
  for (const detail of shown) safeDetails.push(toJsonDetail(reworded(detail, wording?.reason), limits))
  const outgoing = { type: spec, status, message, details: safeDetails, fields, retryAfterMillis, requestId }
  return {
    status,
    headers,
    cookies,
    body: writeBody(format, outgoing, details.length, limits, wording?.reason),
    dropped
  }
}
