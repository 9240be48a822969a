import type { Kind } from "./catalog.js"
import type { JsonDetail } from "./detail.js"
import type { ErrorType } from "./errorType.js"
import { isHeaderName, isHeaderValue } from "./headerText.js"
import type { Json, JsonObject } from "./json.js"

/** An error as a format receives it for writing: public, JSON-safe and within the limits. */
export interface Outgoing {
  readonly type: ErrorType
  /** The response's status. It differs from `type.status` only for a forwarded error. */
  readonly status: number
  readonly message: string
  readonly details: ReadonlyArray<JsonDetail>
  /** The encoded fields that travel in the body, by wire name; `undefined` when there are none. */
  readonly fields: JsonObject | undefined
  readonly retryAfterMillis: number | undefined
  readonly requestId: string | undefined
}

/** A response as a format receives it for reading. */
export interface Incoming {
  readonly status: number
  /** With lower-case names. */
  readonly headers: Readonly<Record<string, string>>
  readonly text: string
  /** The parsed body, or `undefined` when it is not JSON. */
  readonly json: Json | undefined
  /** The body fields of the class that is being tried, for formats that mix fields with other data. */
  readonly fieldKeys: ReadonlyArray<string>
}

/** What a format found in a response. Whatever it leaves out takes its default. */
export interface Reading {
  /** The code as it was sent. */
  readonly code?: string | undefined
  readonly message?: string | undefined
  readonly details?: ReadonlyArray<JsonDetail> | undefined
  /** The body fields by wire name. */
  readonly fields?: JsonObject | undefined
  /** True when `fields` holds numbers and other values as their JSON text. */
  readonly fieldsAreText?: boolean | undefined
  readonly retryAfterMillis?: number | undefined
  readonly requestId?: string | undefined
}

/** What a format's JSON Schema is made from. */
export interface SchemaInput {
  readonly type: ErrorType
  /** The JSON Schema of each body field, by wire name. */
  readonly fields: Readonly<Record<string, JsonObject>>
  /** The wire names of the body fields that are always present. */
  readonly required: ReadonlyArray<string>
  /** Registers a schema that many errors share as a named component, and gives the reference to it. */
  readonly component: (name: string, schema: JsonObject) => JsonObject
}

export interface Reader {
  /** Shown as `remote.format`, and used in the names of OpenAPI components. */
  readonly name: string
  /** Reads a response, or gives `undefined` when it is not in this format. */
  readonly read: (response: Incoming) => Reading | undefined
  /** The code that errors of this type are sent with, or `undefined` for none. Default: `type.code`. */
  readonly code?: ((type: ErrorType) => string | undefined) | undefined
  /** The kind of a response that `read` has taken, where its body says more than its code and status do. */
  readonly kind?: ((response: Incoming) => Kind | undefined) | undefined
}

/** How a format's names relate to the catalog. */
export type Naming = Pick<Reader, "code" | "kind">

/** What `Format.make` takes. */
export interface Definition extends Reader {
  /** The Content-Type. */
  readonly mediaType: string
  /** Gives the body. A string is sent as it is, anything else as JSON. */
  readonly write: (error: Outgoing) => Json
  /** Gives the JSON Schema of the body, for OpenAPI. Default: a schema that accepts anything. */
  readonly schema?: ((input: SchemaInput) => JsonObject) | undefined
  /** Sent with every error. */
  readonly headers?: Readonly<Record<string, string>> | undefined
  /** Where the format's bodies say that the reference pages are. `HttpErrors.reference` serves them there. */
  readonly baseUrl?: string | undefined
}

/** A wire format: how an error is written, read back and described. */
export interface Format extends Definition {
  readonly schema: (input: SchemaInput) => JsonObject
}

/** One format, or a list whose first is the default and among which `Accept` picks. */
export type Formats = Format | ReadonlyArray<Format>

export const sentCode = (reader: Reader, type: ErrorType): string | undefined =>
  reader.code ? reader.code(type) : type.code

/**
 * Fast paths: for a format's `write`, a function that gives the JSON text of its result. They go by the function, so a
 * format that a user has derived with another `write` has none.
 */
export const textWriters = /* @__PURE__ */ new WeakMap<Format["write"], (error: Outgoing) => string>()

export const makeFormat = (definition: Definition): Format => {
  const { name, mediaType, write, read, headers } = definition
  const refuse = (problem: string) => {
    throw new Error(`Invalid format ${JSON.stringify(name)}: ${problem}.`)
  }
  if (typeof name !== "string" || name === "") refuse("it needs a name")
  if (typeof write !== "function" || typeof read !== "function") refuse("write and read must be functions")
  if (!/^[\w.+-]+\/[\w.+-]+ *(;|$)/.test(mediaType) || !isHeaderValue(mediaType)) {
    refuse(`${JSON.stringify(mediaType)} is not a media type`)
  }
  for (const [header, value] of Object.entries(headers ?? {})) {
    if (!isHeaderName(header) || !isHeaderValue(value)) refuse(`the header ${JSON.stringify(header)} cannot be sent`)
  }
  return {
    ...definition,
    schema: definition.schema ?? (() => ({})),
    headers: headers && Object.fromEntries(Object.entries(headers).map(([key, value]) => [key.toLowerCase(), value]))
  }
}
