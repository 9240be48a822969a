// HttpServerRequest's reading of a body, with the limits and the answers that Effect 3 lacks. A body is still read only
// when something asks for it, and it fails with RequestError or MultipartError, as on stock.
import { MaxBodySize } from "@effect/platform/HttpIncomingMessage"
import * as HttpMethod from "@effect/platform/HttpMethod"
import { RequestError } from "@effect/platform/HttpServerError"
import type { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import { MultipartError } from "@effect/platform/Multipart"
import * as UrlParams from "@effect/platform/UrlParams"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { isNodeRequest } from "../../compat/nodeRequest.js"
import { overLimitMessage } from "../../compat/platformErrors.js"
import { JsonSyntaxError, parsedTooDeep, parseRequestJson, tooDeep } from "../../compat/requestJson.js"
import { withoutStack } from "../../error/stack.js"
import { type BodyLimit, type Counted, limitedReaders } from "../../request/bodyLimit.js"
import { lacksBoundary } from "../../request/bodyType.js"
import { type Readers, viewOf } from "../../request/requestView.js"
import { watchUpload } from "../../request/upload.js"
import { type Exchange, configOf } from "../failure/exchange.js"

const requestError = (request: HttpServerRequest, cause: unknown) =>
  withoutStack(() => new RequestError({ request, reason: "Decode", cause }))

const bodyLimit: BodyLimit = {
  maxBytes: (fiber) => {
    const limit = Context.get(fiber.currentContext, MaxBodySize)
    // NodeHttpServer takes a limit of 0 for none.
    return limit._tag === "Some" && limit.value ? Number(limit.value) : undefined
  },
  overLimit: (request) => requestError(request, new Error(overLimitMessage)),
  unreadable: requestError
}

const needsDepthGuard = (exchange: Exchange): boolean =>
  (exchange.decoding?.bodyDepth ?? Infinity) > configOf(exchange).limits.maxRequestDepth

const parseJson = (
  text: string,
  request: HttpServerRequest,
  exchange: Exchange
): Effect.Effect<unknown, RequestError> => {
  if (text === "" && isNodeRequest(request.source)) return Effect.succeed(null)
  const { maxRequestDepth } = configOf(exchange).limits
  const value = (needsDepthGuard(exchange) ? tooDeep(text, maxRequestDepth) : undefined) ?? parseRequestJson(text)
  if (value instanceof JsonSyntaxError) return Effect.fail(requestError(request, value))
  return Effect.succeed(value)
}

/**
 * Checks the depth of a body that its schema has refused. A schema of limited depth needs no such check before it
 * decodes, but HttpApiDecodeError quotes the refused value, and would overflow the stack on a deep one.
 */
export const refusedAsTooDeep = (exchange: Exchange, value: unknown): RequestError | undefined => {
  const cause = needsDepthGuard(exchange) ? undefined : parsedTooDeep(value, configOf(exchange).limits.maxRequestDepth)
  return cause && requestError(exchange.request, cause)
}

const uploadOf = (request: HttpServerRequest): HttpServerRequest["multipart"] => {
  const { source, multipart } = request
  if (!isNodeRequest(source)) return multipart
  // Without a boundary, the multipart parser of @effect/platform-node throws before anything listens for its errors.
  if (lacksBoundary(request)) return Effect.fail(new MultipartError({ reason: "Parse", cause: undefined }))
  return Effect.runSync(Effect.cached(watchUpload(source, multipart)))
}

/** What has been read of one request. */
interface Reading extends Counted {
  readonly exchange: Exchange
  upload: HttpServerRequest["multipart"] | undefined
}

const limited = limitedReaders(bodyLimit)

const readers: Readers<Reading> = {
  ...limited,
  json: (request, reading) =>
    Effect.flatMap(limited.text(request, reading), (text) => parseJson(text, request, reading.exchange)),
  urlParamsBody: (request, reading) =>
    Effect.map(limited.text(request, reading), (text) => UrlParams.fromInput(new URLSearchParams(text))),
  multipart: (request, reading) => (reading.upload ??= uploadOf(request))
}

/** A view of a request that may have a body. */
export const guardedRequest = (exchange: Exchange): HttpServerRequest | undefined =>
  HttpMethod.hasBody(exchange.request.method)
    ? viewOf(exchange.request, readers, { exchange, bytes: undefined, upload: undefined })
    : undefined
