// HttpApiClient picks the schemas for a response by its status, and tries them in order. A bound endpoint gives it a
// reader for each status of our errors, which clientErrors.ts turns into a schema.
import * as Option from "effect/Option"
import { undecodable } from "../compat/httpClient.js"
import type { ApiError } from "../error/model.js"
import { setPrivate } from "../error/privateMember.js"
import { cached } from "../wire/cached.js"
import { isKind } from "../wire/catalog.js"
import { hasOwnBodies } from "./adoption/adopted.js"
import type { Endpoint } from "./endpoint.js"
import { readEndpointError, type ReadOptions } from "./reading.js"

export interface StatusReader {
  readonly status: number
  /** Gives the error to fail with, or none for a response that is left to the endpoint's other errors. */
  readonly read: (body: Uint8Array, headers?: Readonly<Record<string, string>>) => Option.Option<unknown>
}

/** What HttpApiClient fails with for a body that is none of the declared errors. */
const notDeclared = (error: ApiError): Error => {
  const failure = undecodable(`The response has the status ${error.status}, but is not the API's ${error._tag}`)
  setPrivate(failure, "cause", error)
  return failure
}

const readerOf = (endpoint: Endpoint, status: number, takesAny: boolean, options: ReadOptions): StatusReader => ({
  status,
  read: (body, headers) => {
    const { error, original, isCertain, hasNamesake } = readEndpointError(endpoint, { status, headers, body }, options)
    if (!isCertain && !takesAny) return Option.none()
    if (Option.isSome(original)) return original
    return Option.some(hasNamesake ? notDeclared(error) : error)
  }
})

/** All of an endpoint that `readEndpointError` depends on for a response of this status. */
const dependenciesOf = (endpoint: Endpoint, status: number, { formats }: ReadOptions): ReadonlyArray<object> => {
  if (endpoint.ownTags().some(isKind) || endpoint.statusesWithoutError.length > 0) return [endpoint]
  // A server that does not adopt yet may send an error under another status.
  const adopted = endpoint.adopted.filter(({ Class }) => Class.status === status || !hasOwnBodies(formats))
  return [...endpoint.classes.filter((Class) => Class.status === status), ...adopted.map(({ schema }) => schema.key)]
}

/** The schemas to try before and after an endpoint's errors that are not ours. The last ones take any response. */
export type StatusSchemas<Schema> = (
  endpoint: Endpoint,
  statuses: ReadonlyArray<number>
) => readonly [before: ReadonlyArray<Schema>, after: ReadonlyArray<Schema>]

/**
 * Most endpoints have the same errors at the statuses that binding adds, and so share those schemas. Making each anew,
 * and HttpApiBuilder's encoder for it, would be most of what we add to the start of a large API.
 */
export const statusSchemas = <Schema>(
  options: ReadOptions,
  toSchema: (reader: StatusReader) => Schema
): StatusSchemas<Schema> => {
  let count = 0
  const idOf = cached((_: object) => ++count)
  const made = new Map<string, Schema>()
  const schemaOf = (endpoint: Endpoint, status: number, takesAny: boolean): Schema => {
    const key = `${status} ${takesAny} ${dependenciesOf(endpoint, status, options).map(idOf)}`
    const schema = made.get(key) ?? toSchema(readerOf(endpoint, status, takesAny, options))
    made.set(key, schema)
    return schema
  }
  return (endpoint, statuses) => [
    statuses
      .filter((status) => endpoint.foreignStatuses.includes(status))
      .map((status) => schemaOf(endpoint, status, false)),
    statuses.map((status) => schemaOf(endpoint, status, true))
  ]
}
