// How both clients read the error response of a bound endpoint.
import { type Limits, resolveLimits } from "#core/limits.js"
import { type RawResponse, toIncoming } from "#core/reading/response.js"
import { isApiError, specOf } from "../../errors/model.js"
import { type FormatList, readError } from "../../errors/wire.js"
import { fromOwnBody, restored } from "../adoption/adopted.js"
import type { Binding } from "../api/binding.js"
import type { Endpoint } from "../api/endpoint.js"

/** One of our errors, or the original of an adopted one. */
export const readEndpointError = (
  { classes, declared, adopted }: Endpoint,
  response: RawResponse,
  format: FormatList,
  limits: Limits | undefined
): unknown => {
  const read = (errors: Endpoint["classes"]) =>
    readError(response, { errors, format, limits }, response.headers === undefined)
  const error = restored(adopted, read(classes)) ?? read(declared)
  if (adopted.length === 0 || !isApiError(error)) return error
  return fromOwnBody(adopted, toIncoming(response, resolveLimits(limits).maxReadBytes)) ?? error
}

/** Whether what was read is surely the answer, and not an error of another library that shares its status. */
export const isRecognised = (error: unknown, formats: FormatList): boolean =>
  !isApiError(error) ||
  (formats.some((format) => format.name === error.remote?.format) &&
    (!specOf(error).ready || error.remote?.code !== undefined))

/** One of the schemas through which the stock client reads an endpoint's errors. */
export interface StatusReader {
  readonly status: number
  /** Gives `undefined` for a response that is left to the endpoint's other errors. */
  readonly read: (body: Uint8Array, headers?: Readonly<Record<string, string>>) => unknown
}

/** The readers to try before and after the errors that are not ours. The last ones take any response. */
export const statusReaders = (
  endpoint: Endpoint,
  { formats, options }: Pick<Binding, "formats" | "options">
): readonly [before: ReadonlyArray<StatusReader>, after: ReadonlyArray<StatusReader>] => {
  const statuses = [...new Set(endpoint.classes.map((Class) => Class.status))]
  const reader = (status: number, onlyRecognised: boolean): StatusReader => ({
    status,
    read: (body, headers) => {
      const error = readEndpointError(endpoint, { status, headers, body }, formats, options.limits)
      return onlyRecognised && !isRecognised(error, formats) ? undefined : error
    }
  })
  return [
    statuses.filter((status) => endpoint.foreignStatuses.includes(status)).map((status) => reader(status, true)),
    statuses.map((status) => reader(status, false))
  ]
}
