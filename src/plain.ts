/**
 * Reads error responses into plain data, for browsers and code without Effect.
 *
 * @module
 */

import { type JsonDetail, sentenceOf } from "./core/detail.js"

import { asObject, getKey, type JsonObject, setKey } from "./core/json.js"
import { defaultMaxReadBytes } from "./core/limits.js"
import { collector } from "./core/reading/chunks.js"
import { detect, factsOf, type RawResponse, readers, toIncoming } from "./core/reading/response.js"

export type { JsonDetail as Detail, RawResponse }

/** An error response as data that `JSON.stringify` and `structuredClone` keep. */
export interface PlainError {
  /** The HTTP status. */
  readonly status: number
  /** The code, if one was sent. */
  readonly code: string | undefined
  /** The message, if one was sent. */
  readonly message: string | undefined
  readonly details: ReadonlyArray<JsonDetail>
  /** The error's own fields, as they were sent. */
  readonly data: JsonObject

  readonly retryAfterMillis: number | undefined
  readonly requestId: string | undefined
  /** The name of the format that was detected. */
  readonly format: string
}

/** Options of {@link readError} and {@link parseError}. */
export interface ReadOptions {
  /** Bytes of the body to read. Default 1 MiB. */
  readonly maxReadBytes?: number | undefined
}

/** Reads a response whose body you already have. It detects the format and never throws. */
export const parseError = (response: RawResponse, options?: ReadOptions): PlainError => {
  const found = detect(toIncoming(response, options?.maxReadBytes ?? defaultMaxReadBytes), readers)
  const { remote, ...facts } = factsOf(found)
  const { status, code, requestId, format } = remote
  return { status, code, ...facts, data: asObject(found.reading.fields) ?? {}, requestId, format }
}

/**
 * Reads a fetch `Response`. It never rejects: a body that breaks off gives what had arrived.
 *
 * @example
 * const response = await fetch("/users", { method: "POST", body })
 * if (!response.ok) showMessages(fieldErrors(await readError(response)))
 */
export const readError = async (response: Response, options?: ReadOptions): Promise<PlainError> => {
  const body = collector(options?.maxReadBytes ?? defaultMaxReadBytes)
  try {
    const reader = response.body?.getReader()
    // Some fetch implementations, React Native's for one, have no streams.
    if (!reader) body.add(new Uint8Array(await response.arrayBuffer()))
    else {
      for (let chunk = await reader.read(); !chunk.done && body.add(chunk.value);) chunk = await reader.read()
      // Not awaited: on a cloned response it waits for the other copy.
      reader.cancel().catch(() => {})
    }
  } catch {
    // The status and the headers still say something.
  }
  return parseError({ status: response.status, headers: response.headers, body: body.bytes() }, options)
}

type FormDetail = Omit<JsonDetail, "meta">

/** What the form helpers need of an error: a {@link PlainError} has it, and so has any `ApiError`. */
export interface WithDetails {
  readonly code?: string | undefined
  readonly message: string | undefined
  readonly details: ReadonlyArray<FormDetail>
}

const messageOf = (error: WithDetails, detail: FormDetail): string => sentenceOf(detail) ?? error.message ?? "Invalid"

/** The messages for each field, in order, for a form to show. {@link formErrors} gives the rest. */
export const fieldErrors = (error: WithDetails): Record<string, Array<string>> => {
  const messages: Record<string, Array<string>> = {}
  for (const detail of error.details) {
    const { field } = detail
    if (!field) continue
    if (!getKey(messages, field)) setKey(messages, field, [])
    messages[field]?.push(messageOf(error, detail))
  }
  return messages
}

/**
 * The messages for a form as a whole: those of details that name no field, or without any details the error's message, else its code.
 * Given the form's `fields`, it also has those of any other field, each after that field's name.
 *
 * @example
 * showAboveForm(formErrors(error, ["email", "password"]))
 */
export const formErrors = (error: WithDetails, fields?: ReadonlyArray<string>): Array<string> =>
  (error.details.length > 0 ? error.details : [{ reason: error.message, code: error.code }]).flatMap(
    (detail: FormDetail) => {
      if (!detail.field) return [messageOf(error, detail)]
      return !fields || fields.includes(detail.field) ? [] : [`${detail.field}: ${messageOf(error, detail)}`]
    }
  )
