import { collector } from "#core/reading/chunks.js"
import { MaxBodySize } from "@effect/platform/HttpIncomingMessage"
import { RequestError } from "@effect/platform/HttpServerError"
import * as Effect from "effect/Effect"
import { combineAll } from "../internal/algebra.js"
import { bodyTypeOf, jsonOf } from "../internal/http/checkRequest.js"
import type { Service } from "../internal/http/exchange.js"
import { platformReader, replaceReader } from "../internal/http/platformParts.js"
import type { ApiError } from "../internal/model.js"
import { bodyTooLarge, isRejection, rejection } from "../internal/rejection.js"
import { withoutStack } from "../internal/stack.js"
import { isNodeRequest, watchUpload } from "./nodeRequest.js"
import type { HttpServerRequest } from "./server.js"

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
    name: "text" | "arrayBuffer",
    convert: (bytes: Uint8Array<ArrayBuffer>) => A
  ): Effect.Effect<A, unknown> =>
    Effect.flatMap(MaxBodySize, (limit): Effect.Effect<A, unknown> => {
      const length = request.headers["content-length"]
      if (limit._tag === "None" || Number(length) <= limit.value || (!bytes && wasRead(request.source)))
        return platformReader(request, name)
      const read = Effect.tryPromise({
        try: async () =>
          length === undefined ? (bytes ??= readWithin(request.source, Number(limit.value))) : undefined,
        catch: (cause) => requestError(request, cause)
      })
      return Effect.flatMap(read, (all) =>
        all ? Effect.succeed(convert(all)) : Effect.fail(requestError(request, rejection(bodyTooLarge())))
      )
    })
  const text = limited("text", (all) => new TextDecoder().decode(all))
  const json = Effect.matchEffect(jsonOf(text, service), {
    onSuccess: (value) => Effect.succeed(value ?? null),
    onFailure: (failure) =>
      isRejection(failure)
        ? Effect.flatMap(otherProblems?.() ?? Effect.succeed(undefined), (other) =>
            Effect.fail(requestError(request, other ? rejection(combineAll([failure.error, other])) : failure))
          )
        : Effect.fail(failure)
  })
  replaceReader(request, "text", text)
  replaceReader(
    request,
    "arrayBuffer",
    limited("arrayBuffer", (all) => all.buffer)
  )
  replaceReader(request, "json", json)
  if (bodyTypeOf(request) === "multipart/form-data" && isNodeRequest(request.source)) {
    const upload = watchUpload(request.source, platformReader<HttpServerRequest["multipart"]>(request, "multipart"))
    replaceReader(request, "multipart", Effect.runSync(Effect.cached(upload)))
  }
}
