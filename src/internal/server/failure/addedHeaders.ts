// The headers that the `headers` option adds to an error response. They never replace one that it has.
import * as Effect from "effect/Effect"
import { beforeSending, type HttpServerResponse, setHeader } from "../../compat/response.js"
import type { ApiError } from "../../error/model.js"
import { askHook } from "../../report/hooks.js"
import { attempt } from "../../wire/attempt.js"
import { isHeaderName, isHeaderValue, maxHeaderLength } from "../../wire/headerText.js"
import { requestIdHeader } from "../../wire/requestId.js"
import { configOf, type Exchange } from "./exchange.js"

type Header = readonly [name: string, value: string]

/** These say how the body is typed and framed, or are about one connection. With a wrong one no client could read it. */
const ofTheBody = /^(content-(type|length|encoding)|transfer-encoding|trailer|connection|keep-alive|upgrade)$/

const toHeader = ([name, value]: readonly [string, unknown]): Header => {
  if (isHeaderName(name) && isHeaderValue(value) && String(value).length <= maxHeaderLength)
    return [name.toLowerCase(), String(value)]
  // The value is left out, since it may be a credential.
  throw new Error(
    `The header ${JSON.stringify(name)} cannot be sent. It needs a valid name, and as its value a string of at most ${maxHeaderLength} printable ASCII characters with no space at either end.`
  )
}

const readHeaders = (result: unknown): ReadonlyArray<Header> => {
  if (typeof result !== "object" || result === null || Array.isArray(result) || Effect.isEffect(result))
    throw new Error('It must give an object such as { "cache-control": "no-store" }, or undefined.')
  const entries: Array<[string, unknown]> =
    Symbol.iterator in result ? [...(result as Iterable<[string, unknown]>)] : Object.entries(result)
  return entries.filter(([, value]) => value !== undefined).map(toHeader)
}

/** Sets a header, unless the response has one of that name. */
export const withDefaultHeader = (response: HttpServerResponse, name: string, value: string): HttpServerResponse => {
  if (response.headers[name] !== undefined) return response
  const { body } = response
  if (body._tag !== "Raw" || !(body.body instanceof Response)) return setHeader(response, name, value)
  // The body is a web Response with headers of its own. `HttpServerResponse.toWeb` would overwrite those with ours, and
  // throw if they are immutable, as they are after `fetch`.
  const { headers } = body.body
  if (!headers.has(name)) attempt(() => headers.set(name, value))
  return response
}

const replacesCookie = ({ cookies }: HttpServerResponse, [name, value]: Header): boolean =>
  name === "set-cookie" && Object.values(cookies.cookies).some((cookie) => value.startsWith(`${cookie.name}=`))

const withHeaders = (response: HttpServerResponse, headers: ReadonlyArray<Header>): HttpServerResponse =>
  headers
    .filter((header) => !replacesCookie(response, header))
    .reduce((each, [name, value]) => withDefaultHeader(each, name, value), response)

/** Gives `undefined` if the layer has no such option. */
const headersFor = (exchange: Exchange, error: ApiError): Effect.Effect<ReadonlyArray<Header>> | undefined => {
  const { headers } = configOf(exchange).options
  if (headers === undefined) return undefined
  const isFree = ([name]: Header) => !ofTheBody.test(name) && (name !== requestIdHeader || exchange.id === undefined)
  return Effect.map(
    askHook("headers", () => headers(error, exchange.request), readHeaders),
    (added = []) => added.filter(isFree)
  )
}

/** The response for an error, with the headers of the option. */
export const withAddedHeaders = (
  exchange: Exchange,
  error: ApiError,
  response: HttpServerResponse
): Effect.Effect<HttpServerResponse> => {
  const added = headersFor(exchange, error)
  return added ? Effect.map(added, (headers) => withHeaders(response, headers)) : Effect.succeed(response)
}

/** The same for a response that HttpApiBuilder is still to write. Middleware may yet put another in its place. */
export const addHeadersWhenSent = (exchange: Exchange, error: ApiError): Effect.Effect<void> => {
  const added = headersFor(exchange, error)
  if (added === undefined) return Effect.void
  return Effect.flatMap(added, (headers) =>
    beforeSending((response) => (response.status === error.status ? withHeaders(response, headers) : response))
  )
}
