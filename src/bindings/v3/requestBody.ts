// The platform's reading of a body, with the limits and the answers that Effect 3 lacks. A body is still read only when
// something asks for it, and it fails with the platform's own errors.
import { type Fiber, withFiber } from "#adapter/fiber.js"
import { isNodeRequest, watchUpload } from "#adapter/nodeRequest.js"
import { overLimitMessage } from "#adapter/platformErrors.js"
import type { HttpServerRequest } from "#adapter/request.js"
import { collector } from "#core/reading/chunks.js"
import { isWithin, JsonSyntaxError, parseRequestJson, tooDeep } from "#core/requestJson.js"
import { MaxBodySize } from "@effect/platform/HttpIncomingMessage"
import { RequestError } from "@effect/platform/HttpServerError"
import { MultipartError } from "@effect/platform/Multipart"
import * as UrlParams from "@effect/platform/UrlParams"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { withoutStack } from "../../errors/stack.js"
import { lacksBoundary } from "../../features/requests/bodyType.js"
import { viewOf } from "../../features/requests/requestView.js"
import { type Exchange, serviceOf } from "../../features/serving/exchange.js"

type Bytes = Uint8Array<ArrayBuffer>

/** The bytes of a body of unknown length, or `undefined` once they are over the limit. */
const readWithin = async (source: unknown, limit: number): Promise<Bytes | undefined> => {
  const chunks = isNodeRequest(source) ? source.iterator({ destroyOnReturn: false }) : ((source as Request).body ?? [])
  const body = collector(limit)
  try {
    for await (const chunk of chunks) if (!body.add(chunk)) return undefined
    return body.bytes()
  } finally {
    // The rest is discarded, so that the client gets to read its answer.
    if (isNodeRequest(source)) source.resume()
  }
}

/** By middleware further out, and the platform has kept what it read. */
const wasRead = (source: unknown): boolean =>
  isNodeRequest(source) ? source.readableEnded : !(source instanceof Request) || source.bodyUsed

const requestError = (request: HttpServerRequest, cause: unknown) =>
  withoutStack(() => new RequestError({ request, reason: "Decode", cause }))

/** Node keeps a byte-order mark in a text, and a web Request drops it. */
const asText = (bytes: Bytes, { source }: HttpServerRequest) =>
  new TextDecoder("utf-8", { ignoreBOM: isNodeRequest(source) }).decode(bytes)

const asArrayBuffer = (bytes: Bytes) => bytes.buffer

const parseJson = (
  text: string,
  request: HttpServerRequest,
  exchange: Exchange
): Effect.Effect<unknown, RequestError> => {
  if (text === "" && isNodeRequest(request.source)) return Effect.succeed(null)
  const { maxRequestDepth, maxCheckedValues } = serviceOf(exchange).limits
  const value = tooDeep(text, maxRequestDepth) ?? parseRequestJson(text)
  if (value instanceof JsonSyntaxError) return Effect.fail(requestError(request, value))
  exchange.hasLargeBody = text.length > maxCheckedValues && !isWithin(value, maxCheckedValues)
  return Effect.succeed(value)
}

const uploadOf = (request: HttpServerRequest): HttpServerRequest["multipart"] => {
  const { source, multipart } = request
  if (!isNodeRequest(source)) return multipart
  // Node's parser would throw before anything listens to it.
  if (lacksBoundary(request)) return Effect.fail(new MultipartError({ reason: "Parse", cause: undefined }))
  return Effect.runSync(Effect.cached(watchUpload(source, multipart)))
}

export const guardedRequest = (original: HttpServerRequest, exchange: Exchange): HttpServerRequest => {
  let counted: Promise<Bytes | undefined> | undefined
  let upload: HttpServerRequest["multipart"] | undefined

  /** Over `MaxBodySize` the platform hangs up on Node without an answer, and reads on for a web Request. */
  const limited = <A>(
    fiber: Fiber,
    request: HttpServerRequest,
    name: "text" | "arrayBuffer",
    convert: (bytes: Bytes, request: HttpServerRequest) => A
  ): Effect.Effect<A, RequestError> => {
    const limit = Context.get(fiber.currentContext, MaxBodySize)
    const length = request.headers["content-length"]
    if (limit._tag === "None" || !limit.value || Number(length) <= limit.value || (!counted && wasRead(request.source)))
      return request[name] as Effect.Effect<A, RequestError>
    const read = Effect.tryPromise({
      try: async () =>
        length === undefined ? (counted ??= readWithin(request.source, Number(limit.value))) : undefined,
      catch: (cause) => requestError(request, cause)
    })
    return Effect.flatMap(read, (bytes) =>
      bytes ? Effect.succeed(convert(bytes, request)) : Effect.fail(requestError(request, new Error(overLimitMessage)))
    )
  }

  return viewOf(original, {
    text: (request) => withFiber((fiber) => limited(fiber, request, "text", asText)),
    arrayBuffer: (request) => withFiber((fiber) => limited(fiber, request, "arrayBuffer", asArrayBuffer)),
    json: (request, view) => Effect.flatMap(view.text, (text) => parseJson(text, request, exchange)),
    urlParamsBody: (_, view) => Effect.map(view.text, (text) => UrlParams.fromInput(new URLSearchParams(text))),
    multipart: (request) => (upload ??= uploadOf(request))
  })
}
