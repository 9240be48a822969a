import { collector } from "#core/reading/chunks.js"
import { parseRequestJson } from "#core/validation/requestJson.js"
import { MaxBodySize } from "@effect/platform/HttpIncomingMessage"
import { RequestError } from "@effect/platform/HttpServerError"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { combineAll } from "../../errors/algebra.js"
import { bodyTypeOf } from "../../features/requests/checkRequest.js"
import type { Service } from "../../features/serving/exchange.js"
import { platformReader, replaceReader } from "../../adapters/platformParts.js"
import type { ApiError } from "../../errors/model.js"
import { bodyTooLarge, invalidJson, rejection } from "../../errors/rejection.js"
import { withoutStack } from "../../errors/stack.js"
import { isNodeRequest, watchUpload } from "#adapter/nodeRequest.js"
import { type Fiber, type HttpServerRequest, withFiber } from "#adapter/server.js"

/** The bytes of a body of unknown length, or `undefined` once they are over the limit. */
const readWithin = async (source: unknown, limit: number): Promise<Uint8Array<ArrayBuffer> | undefined> => {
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
  isNodeRequest(source) ? source.readableEnded : (source as Request).bodyUsed

const requestError = (request: HttpServerRequest, cause: unknown) =>
  withoutStack(() => new RequestError({ request, reason: "Decode", cause }))

/**
 * Puts our own reading in place of the platform's, which closes the connection on a body over the limit, has no limit
 * for a web Request, and says nothing of why JSON is bad. A body is still read only when something asks for it.
 *
 * @param otherProblems What else is wrong with the request, for when the body turns out unreadable.
 */
export const guardBody = (
  request: HttpServerRequest,
  service: Service,
  otherProblems?: () => Effect.Effect<ApiError | undefined>
): void => {
  let bytes: ReturnType<typeof readWithin> | undefined
  const limited = <A>(
    fiber: Fiber,
    name: "text" | "arrayBuffer",
    convert: (bytes: Uint8Array<ArrayBuffer>) => A
  ): Effect.Effect<A, unknown> => {
    const limit = Context.get(fiber.currentContext, MaxBodySize)
    const length = request.headers["content-length"]
    if (limit._tag === "None" || Number(length) <= limit.value || (!bytes && wasRead(request.source)))
      return platformReader(request, name)
    const read = Effect.tryPromise({
      try: async () => (length === undefined ? (bytes ??= readWithin(request.source, Number(limit.value))) : undefined),
      catch: (cause) => requestError(request, cause)
    })
    return Effect.flatMap(read, (all) =>
      all ? Effect.succeed(convert(all)) : Effect.fail(requestError(request, rejection(bodyTooLarge())))
    )
  }
  const text = (fiber: Fiber) => limited(fiber, "text", (all) => new TextDecoder().decode(all))
  const parse = (body: string): Effect.Effect<unknown, unknown> => {
    const parsed = parseRequestJson(body, service.limits.maxRequestDepth)
    if ("value" in parsed) return Effect.succeed(parsed.value ?? null)
    const error = invalidJson(parsed.reason)
    return Effect.flatMap(otherProblems?.() ?? Effect.succeed(undefined), (other) =>
      Effect.fail(requestError(request, rejection(other ? combineAll([error, other]) : error)))
    )
  }
  replaceReader(request, "text", withFiber(text))
  replaceReader(
    request,
    "arrayBuffer",
    withFiber((fiber) => limited(fiber, "arrayBuffer", (all) => all.buffer))
  )
  replaceReader(
    request,
    "json",
    withFiber((fiber) => Effect.flatMap(text(fiber), parse))
  )
  if (bodyTypeOf(request) === "multipart/form-data" && isNodeRequest(request.source)) {
    const upload = watchUpload(request.source, platformReader<HttpServerRequest["multipart"]>(request, "multipart"))
    replaceReader(request, "multipart", Effect.runSync(Effect.cached(upload)))
  }
}
