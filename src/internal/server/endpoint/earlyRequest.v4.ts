// Before 4.0.6, @effect/platform-node hangs up on a body over the limit, keeps a byte-order mark in JSON, and throws
// on an upload that has no boundary. Its requests get a view that behaves like those of later releases.
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { MaxBodySize } from "effect/http/HttpIncomingMessage"
import { HttpServerError, RequestParseError } from "effect/http/HttpServerError"
import * as Request from "effect/http/HttpServerRequest"
import { MultipartError } from "effect/http/Multipart"
import * as UrlParams from "effect/http/UrlParams"
import type { Fiber } from "../../compat/fiber.js"
import { isNodeRequest } from "../../compat/nodeRequest.js"
import { withoutStack } from "../../error/stack.js"
import { type BodyLimit, type Counted, limitedReaders } from "../../request/bodyLimit.js"
import { bodyTypeOf, lacksBoundary } from "../../request/bodyType.js"
import { type Readers, viewOf } from "../../request/requestView.js"
import type { Exchange } from "../failure/exchange.js"
import { isBeforeEffect406 } from "./release.js"

const parseError = (fields: ConstructorParameters<typeof RequestParseError>[0]) =>
  withoutStack(() => new HttpServerError({ reason: new RequestParseError(fields) }))

const bodyLimit: BodyLimit = {
  maxBytes: (fiber) => {
    const limit = fiber.getRef(MaxBodySize)
    return limit === undefined ? undefined : Number(limit)
  },
  overLimit: (request) => parseError({ request, reason: "BodyTooLarge" }),
  unreadable: (request, cause) => parseError({ request, cause })
}

const withoutMark = (text: string): string => text.replace(/^\uFEFF/, "")

const { text, arrayBuffer } = limitedReaders(bodyLimit)

const likeLaterReleases: Readers<Counted> = {
  text: (request, counted) =>
    bodyTypeOf(request).endsWith("json") ? Effect.map(text(request, counted), withoutMark) : text(request, counted),
  arrayBuffer,
  json: (request, counted) =>
    Effect.flatMap(text(request, counted), (body) =>
      Effect.try({
        try: (): unknown => (body === "" ? null : JSON.parse(withoutMark(body))),
        catch: (cause) => parseError({ request, cause })
      })
    ),
  urlParamsBody: (request, counted) =>
    Effect.map(text(request, counted), (body) => UrlParams.fromInput(new URLSearchParams(body))),
  multipart: (request) => (lacksBoundary(request) ? Effect.fail(MultipartError.fromReason("Parse")) : request.multipart)
}

/**
 * Puts the view into the fiber's context for the rest of the request. `Effect.provideService` would restore the old
 * context afterwards, and so drop the matched route that HttpRouter has added to it.
 */
export const mendRequest = ({ request, enteredLayers }: Exchange, fiber: Fiber): void => {
  if (isBeforeEffect406() && enteredLayers.length === 1 && isNodeRequest(request.source))
    fiber.setContext(
      Context.add(fiber.context, Request.HttpServerRequest, viewOf(request, likeLaterReleases, { bytes: undefined }))
    )
}
