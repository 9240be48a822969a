import type { Foreign } from "../../api/adoption/adopted.js"
import type { EndpointBinding } from "../../api/nested.js"
import type { Model } from "./model.js"

export type BodyEncoding = "json" | "form" | "text" | "bytes" | "multipart" | "ndjson"

/** One kind of body that an endpoint takes. */
export interface Payload {
  readonly encoding: BodyEncoding
  readonly contentType: string
  readonly model: Model
}

/** One response that an endpoint lists. */
export interface ListedResponse {
  readonly status: number
  /** `undefined` for bytes, which may be anything. */
  readonly schema: Foreign | undefined
}

/** Where a security scheme looks for its credential. */
export interface Scheme {
  readonly in: "header" | "query" | "cookie"
  readonly key: string
}

/** What an endpoint takes and what it promises to send, in the same shape for both Effect versions. */
export interface Contract {
  readonly group: string
  readonly endpoint: string
  readonly method: string
  readonly path: string
  readonly params: Model | undefined
  readonly query: Model | undefined
  readonly headers: Model | undefined
  /** For a method without a body, the payload travels in the query. */
  readonly payloads: ReadonlyArray<Payload>
  readonly hasBody: boolean
  readonly schemes: ReadonlyArray<Scheme>
  /** False without a scheme, and with one whose middleware is declared as optional. */
  readonly needsCredentials: boolean
  readonly successes: ReadonlyArray<ListedResponse>
  /** Whether it may also answer with a stream or an upgrade, which have no listed status. */
  readonly streams: boolean
  /** The errors of an endpoint that is not bound. */
  readonly errors: ReadonlyArray<ListedResponse>
  /** What the binding knows, if it is bound. */
  readonly bound: EndpointBinding | undefined
}

/** What each version of Effect reads from an API. */
export interface Reflection {
  readonly contracts: ReadonlyArray<Contract>
  /** The members that make an object count as an uploaded file. */
  readonly fileBrand: object
}

export const nameOfContract = ({ group, endpoint }: Contract): string => `${group}.${endpoint}`

export const schemeOf = (security: { readonly _tag: string } | Scheme): Scheme =>
  "key" in security ? { in: security.in, key: security.key } : { in: "header", key: "authorization" }
