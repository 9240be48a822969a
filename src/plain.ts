/**
 * Reads error responses into plain data, for browsers and code without Effect.
 *
 * @module
 */
import type { Category, Kind } from "./core/catalog.js"
import type { JsonDetail } from "./core/detail.js"
import { readyType } from "./core/errorType.js"
import { asObject, getKey, type JsonObject, setKey } from "./core/json.js"
import { defaultLimits } from "./core/limits.js"
import { collector } from "./core/reading/chunks.js"
import { detect, factsOf, type RawResponse, toIncoming } from "./core/reading/response.js"

export type { Category, JsonDetail as Detail, Kind, RawResponse }

/** An error response as data that `JSON.stringify` and `structuredClone` keep. */
export interface PlainError {
  /** The HTTP status. */
  readonly status: number
  readonly kind: Kind
  /** The code that was sent, or else the kind's. */
  readonly code: string
  readonly category: Category
  /** The message that was sent, or else the status phrase. */
  readonly message: string
  readonly details: ReadonlyArray<JsonDetail>
  /** The error's own fields, as they were sent. */
  readonly data: JsonObject
  /** Whether errors of this kind are worth trying again. */
  readonly retryable: boolean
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
  const found = detect(toIncoming(response, options?.maxReadBytes ?? defaultLimits.maxReadBytes), [])
  const { kind, message, details, retryAfterMillis, remote } = factsOf(found)
  const { code, category, retryable, defaultMessage } = readyType(kind)
  return {
    status: remote.status,
    kind,
    code: remote.code ?? code,
    category,
    message: message ?? defaultMessage,
    details,
    data: asObject(found.reading.fields) ?? {},
    retryable,
    retryAfterMillis,
    requestId: remote.requestId,
    format: remote.format
  }
}

/**
 * Reads a fetch `Response`. It never rejects: a body that breaks off gives what had arrived.
 *
 * @example
 * const response = await fetch("/users", { method: "POST", body })
 * if (!response.ok) showMessages(fieldErrors(await readError(response)))
 */
export const readError = async (response: Response, options?: ReadOptions): Promise<PlainError> => {
  const body = collector(options?.maxReadBytes ?? defaultLimits.maxReadBytes)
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

/** The messages for each field, in order, for a form to show. Details that name no field are left out. */
export const fieldErrors = (error: {
  readonly message: string
  readonly details: ReadonlyArray<Omit<JsonDetail, "meta">>
}): Record<string, Array<string>> => {
  const messages: Record<string, Array<string>> = {}
  for (const { field, reason, description, code } of error.details) {
    if (!field) continue
    if (!getKey(messages, field)) setKey(messages, field, [])
    messages[field]?.push(reason ?? description ?? code ?? error.message)
  }
  return messages
}
