// What HttpApiClient decodes the errors of a bound endpoint with.
import * as Option from "effect/Option"
import { undecodable } from "../compat/httpClient.js"
import type { ApiError } from "../error/model.js"
import { setPrivate } from "../error/privateMember.js"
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

/** The readers to try before and after the errors that are not ours. The last ones take any response. */
export const statusReaders = (
  endpoint: Endpoint,
  statuses: ReadonlyArray<number>,
  options: ReadOptions
): readonly [before: ReadonlyArray<StatusReader>, after: ReadonlyArray<StatusReader>] => {
  const reader = (status: number, takesAny: boolean): StatusReader => ({
    status,
    read: (body, headers) => {
      const { error, original, isCertain, hasNamesake } = readEndpointError(
        endpoint,
        { status, headers, body },
        options
      )
      if (!isCertain && !takesAny) return Option.none()
      if (Option.isSome(original)) return original
      return Option.some(hasNamesake ? notDeclared(error) : error)
    }
  })
  return [
    statuses.filter((status) => endpoint.foreignStatuses.includes(status)).map((status) => reader(status, false)),
    statuses.map((status) => reader(status, true))
  ]
}
