import type * as Effect from "effect/Effect"
import type { Refusal } from "../compat/refusal.js"
import type { HttpServerRequest } from "../compat/request.js"
import type { Found, Searched } from "../validation/search.js"

/** A request as its endpoint gets it, after the router and the service's middleware. */
export interface RoutedRequest {
  readonly request: HttpServerRequest
  readonly params: Readonly<Record<string, string | undefined>>
  readonly searchParams: Readonly<Record<string, string | Array<string>>>
}

/** What the schema of a part is given. */
export interface PartValue extends Searched {
  /** Which line of an NDJSON body it is. */
  readonly line?: number | undefined
}

/** The path, the query, the headers or the body of a request, with its schema. */
export interface RequestPart {
  readonly domain: "request.path" | "request.query" | "request.headers" | "request.body"
  /** Reads the part as HttpApiBuilder does, and runs no check. Fails if the body cannot be read. */
  readonly read: (routed: RoutedRequest) => Effect.Effect<PartValue, unknown>
}

export interface Inspection extends Pick<Found, "findings">, Pick<PartValue, "value" | "line"> {}

/** What is known of HttpApiBuilder's decoding of one request. */
export interface Decoding {
  readonly routed: RoutedRequest
  /** How many levels of a JSON body its schema can look at, where that is known before the body is read. */
  readonly bodyDepth?: number | undefined
  /** All that is wrong with the request, if a schema has refused it. */
  readonly refusal?: Refusal | undefined
}

/** The part that HttpApiBuilder stopped at, now read with `read`, and the parts that it never reached. */
export const fromRefusedPart = (
  parts: ReadonlyArray<RequestPart>,
  refused: RequestPart,
  read: RequestPart["read"]
): ReadonlyArray<RequestPart> => [{ domain: refused.domain, read }, ...parts.slice(parts.indexOf(refused) + 1)]
