/**
 * Reads error responses into plain data, for browsers and code without Effect.
 *
 * @module
 */

import type { JsonDetail } from "./internal/wire/detail.js"
import { asObject, asText, errorIn, type JsonObject } from "./internal/wire/json.js"
import { defaultMaxReadBytes } from "./internal/wire/limits.js"
import { collector } from "./internal/wire/reading/body.js"
import { detect, contentOf, type RawResponse, readers, toIncoming } from "./internal/wire/reading/response.js"

export { fieldErrors, formErrors, type FormOptions, type WithDetails } from "./internal/wire/reading/formMessages.js"
export type { JsonDetail as Detail, RawResponse }

/** An error response as data that `JSON.stringify` and `structuredClone` keep. */
export interface PlainError {
  /** The HTTP status. */
  readonly status: number
  /** The code, if one was sent. */
  readonly code: string | undefined
  /** The message, if one was sent. */
  readonly message: string | undefined
  /** The short name of the error, in the format `errdetail`, which sends no message by default. */
  readonly title?: string | undefined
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
  const { remote, ...content } = contentOf(found)
  const { status, code, requestId, format } = remote
  const title = asText(errorIn(found.response.json)?.title)
  return { status, code, title, ...content, data: asObject(found.reading.fields) ?? {}, requestId, format }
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
