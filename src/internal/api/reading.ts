// How `HttpErrors.client` and `HttpApiClient.make` read the error response of a bound endpoint.
//
// One status can stand for one of our errors, an adopted one, one that Effect decodes itself, or a proxy's page. Our
// reader gives an error for any response, so it also says whether Effect's schemas should try first. And it says whether
// a class in `Errors` has the tag of one of the service's errors, its namesake, which `catchTag` could not tell from it.
import * as Option from "effect/Option"
import { noRoute } from "../compat/refusal.js"
import { type AnyClass, type ApiError, specOf } from "../error/model.js"
import { type FormatList, readError } from "../error/wire.js"
import { followsSchema } from "../wire/formats/tagged.js"
import { type Limits, resolveLimits } from "../wire/limits.js"
import { type RawResponse, toIncoming } from "../wire/reading/response.js"
import { hasOwnBodies } from "./adoption/adopted.js"
import { originalOfError, originalOfOwnBody } from "./adoption/originals.js"
import type { Endpoint } from "./endpoint.js"

export interface ReadOptions {
  readonly formats: FormatList
  readonly limits: Limits | undefined
  /** All endpoints of the API. */
  readonly endpoints: ReadonlyArray<Endpoint>
}

export interface ErrorResponse {
  /** The response as one of our errors. */
  readonly error: ApiError
  /** The error that was adopted, if the response is one. */
  readonly original: Option.Option<unknown>
  /** Whether it is surely one of these, and not an error with the same status that is HttpApiClient's to decode. */
  readonly isCertain: boolean
  /** Whether `catchTag` would take `error` for an error of the service that has the same tag. */
  readonly hasNamesake: boolean
}

const isUnknownRoute = ({ details }: ApiError): boolean => details.some(({ code }) => code === noRoute.details[0]?.code)

/** Whether the layer has refused the request, so that no handler has run. */
const isRefusal = (error: ApiError): boolean =>
  specOf(error).ready && (isUnknownRoute(error) || error.details.some(({ domain }) => domain?.startsWith("request.")))

const isInFormat = (error: ApiError, endpoint: Endpoint, formats: FormatList): boolean => {
  const format = formats.find(({ name }) => name === error.remote?.format)
  if (format === undefined || !specOf(error).ready || isRefusal(error)) return format !== undefined
  // The body of an error that is not ours can have all the members of `tagged`.
  return followsSchema(format)
    ? error.remote?.code === error._tag && !endpoint.ownTags().includes(error._tag)
    : error.remote?.code !== undefined
}

const hasNamesake = (error: ApiError, endpoint: Endpoint, { formats, endpoints }: ReadOptions): boolean => {
  if (!specOf(error).ready) return false
  const hasTag = ({ ownTags }: Endpoint) => ownTags().includes(error._tag)
  const isOfEndpoint = isInFormat(error, endpoint, formats) && !isUnknownRoute(error)
  if (!isOfEndpoint) return endpoints.some(hasTag)
  return hasTag(endpoint) && !endpoint.declared.some((Class) => specOf(Class) === specOf(error))
}

export const readEndpointError = (endpoint: Endpoint, response: RawResponse, options: ReadOptions): ErrorResponse => {
  const { formats, limits } = options
  const read = (errors: ReadonlyArray<AnyClass>) =>
    readError(response, { errors, format: formats, limits }, response.headers === undefined)
  const ours = endpoint.classes.filter((Class) => !endpoint.adopted.some((each) => each.Class === Class))
  const error = read(ours)

  const originalOf = (): Option.Option<unknown> => {
    const adopted = endpoint.adopted.filter(({ schema }) => !endpoint.statusesWithoutError.includes(schema.status))
    if (adopted.length === 0 || isRefusal(error)) return Option.none()
    // An adopted error may have the code of a class that binding has added. It goes first, since the first match wins.
    const sharingCode = adopted.map(({ Class }) => Class).filter(({ code }) => ours.some((our) => our.code === code))
    const inFormat = originalOfError(adopted, read([...endpoint.declared, ...sharingCode, ...endpoint.classes]))
    if (Option.isSome(inFormat) || hasOwnBodies(formats)) return inFormat
    // The server may not adopt yet, since its clients are deployed first.
    const incoming = toIncoming(response, resolveLimits(limits).maxReadBytes)
    return originalOfOwnBody(
      adopted.map(({ schema }) => schema),
      incoming
    )
  }
  const original = originalOf()
  return {
    error,
    original,
    isCertain: isInFormat(error, endpoint, formats) || (Option.isSome(original) && !hasOwnBodies(formats)),
    hasNamesake: hasNamesake(error, endpoint, options)
  }
}
