// The platform's reading of a body, with the limits and the answers that Effect 3 lacks. A body is still read only when
// something asks for it, and it fails with the platform's own errors.
import type { Fiber } from "#adapter/fiber.js"
import { overLimitMessage } from "#adapter/platformErrors.js"
import { type HttpServerRequest, replaceRequest } from "#adapter/request.js"
import { watchUpload } from "#adapter/upload.js"
import { JsonSyntaxError, parseRequestJson, tooDeep } from "#core/requestJson.js"
import { MaxBodySize } from "@effect/platform/HttpIncomingMessage"
import * as HttpMethod from "@effect/platform/HttpMethod"
import { RequestError } from "@effect/platform/HttpServerError"
import { MultipartError } from "@effect/platform/Multipart"
import * as UrlParams from "@effect/platform/UrlParams"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { isNodeRequest } from "../../adapters/nodeRequest.js"
import { withoutStack } from "../../errors/stack.js"
import { type BodyLimit, type Counted, limitedReaders } from "../../features/requests/bodyLimit.js"
import { lacksBoundary } from "../../features/requests/bodyType.js"
import { type Readers, viewOf } from "../../features/requests/requestView.js"
import { type Exchange, serviceOf } from "../../features/serving/exchange.js"

const requestError = (request: HttpServerRequest, cause: unknown) =>
  withoutStack(() => new RequestError({ request, reason: "Decode", cause }))

const bodyLimit: BodyLimit = {
  maxBytes: (fiber) => {
    const limit = Context.get(fiber.currentContext, MaxBodySize)
    // The platform takes a limit of 0 for none.
    return limit._tag === "Some" && limit.value ? Number(limit.value) : undefined
  },
  overLimit: (request) => requestError(request, new Error(overLimitMessage)),
  unreadable: requestError
}

const parseJson = (
  text: string,
  request: HttpServerRequest,
  exchange: Exchange
): Effect.Effect<unknown, RequestError> => {
  if (text === "" && isNodeRequest(request.source)) return Effect.succeed(null)
  const { maxRequestDepth } = serviceOf(exchange).limits
  const value = tooDeep(text, maxRequestDepth) ?? parseRequestJson(text)
  if (value instanceof JsonSyntaxError) return Effect.fail(requestError(request, value))
  return Effect.succeed(value)
}

const uploadOf = (request: HttpServerRequest): HttpServerRequest["multipart"] => {
  const { source, multipart } = request
  if (!isNodeRequest(source)) return multipart
  // Node's parser would throw before anything listens to it.
  if (lacksBoundary(request)) return Effect.fail(new MultipartError({ reason: "Parse", cause: undefined }))
  return Effect.runSync(Effect.cached(watchUpload(source, multipart)))
}

/** What has been read of one request. */
interface Reading extends Counted {
  readonly exchange: Exchange
  upload: HttpServerRequest["multipart"] | undefined
}

const readers: Readers<Reading> = {
  ...limitedReaders(bodyLimit),
  json: (request, { exchange }, view) => Effect.flatMap(view.text, (text) => parseJson(text, request, exchange)),
  urlParamsBody: (_request, _reading, view) =>
    Effect.map(view.text, (text) => UrlParams.fromInput(new URLSearchParams(text))),
  multipart: (request, reading) => (reading.upload ??= uploadOf(request))
}

/** Sets the view for a request that may have a body, and gives the function that puts the request itself back. */
export const guardBody = (exchange: Exchange, fiber: Fiber): (() => void) | undefined =>
  exchange.passed.length === 1 && HttpMethod.hasBody(exchange.request.method)
    ? replaceRequest(fiber, viewOf(exchange.request, readers, { exchange, bytes: undefined, upload: undefined }))
    : undefined
