// A body over `MaxBodySize` should get a 413. Some releases of NodeHttpServer hang up instead, and a web Request is
// read to its end whatever the limit. These readers refuse by Content-Length, or else count the bytes as they come.
import * as Effect from "effect/Effect"
import { type Fiber, withFiber } from "../compat/fiber.js"
import { isNodeRequest } from "../compat/nodeRequest.js"
import type { HttpServerRequest } from "../compat/request.js"
import { collector } from "../wire/reading/body.js"

type Bytes = Uint8Array<ArrayBuffer>

/** `MaxBodySize`, and the errors that HttpServerRequest has for a body. */
export interface BodyLimit {
  readonly maxBytes: (fiber: Fiber) => number | undefined
  readonly overLimit: (request: HttpServerRequest) => unknown
  readonly unreadable: (request: HttpServerRequest, cause: unknown) => unknown
}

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

/** Whether middleware further out has read the body, which HttpServerRequest has then kept. */
const wasRead = (source: unknown): boolean =>
  isNodeRequest(source) ? source.readableEnded : !(source instanceof Request) || source.bodyUsed

/** Whether middleware has wrapped the request, such as to decompress it. The source's bytes are then not its body. */
const wasRepacked = ({ headers, source }: HttpServerRequest): boolean => {
  const sent = (name: string) =>
    isNodeRequest(source) ? source.headers[name] : ((source as Request).headers.get(name) ?? undefined)
  return ["content-encoding", "content-length"].some((name) => headers[name] !== sent(name))
}

/** Node keeps a byte-order mark in a text, and a web Request drops it. */
const asText = (bytes: Bytes, { source }: HttpServerRequest) =>
  new TextDecoder("utf-8", { ignoreBOM: isNodeRequest(source) }).decode(bytes)

/** What has been read of one request whose length is unknown. */
export interface Counted {
  bytes: Promise<Bytes | undefined> | undefined
}

/** Readers that fail over the limit, and leave the connection open for the answer. */
export const limitedReaders = ({ maxBytes, overLimit, unreadable }: BodyLimit) => {
  const limited =
    <A>(
      onStock: (request: HttpServerRequest) => Effect.Effect<A, unknown>,
      convert: (bytes: Bytes, request: HttpServerRequest) => A
    ) =>
    (request: HttpServerRequest, counted: Counted): Effect.Effect<A, unknown> =>
      withFiber((fiber) => {
        const limit = maxBytes(fiber)
        const length = request.headers["content-length"]
        if (limit === undefined || Number(length) <= limit) return onStock(request)
        if (!counted.bytes && (wasRead(request.source) || wasRepacked(request))) return onStock(request)
        const read = Effect.tryPromise({
          try: async () => (length === undefined ? (counted.bytes ??= readWithin(request.source, limit)) : undefined),
          catch: (cause) => unreadable(request, cause)
        })
        return Effect.flatMap(read, (bytes) =>
          bytes ? Effect.succeed(convert(bytes, request)) : Effect.fail(overLimit(request))
        )
      })

  return {
    text: limited((request) => request.text, asText),
    arrayBuffer: limited(
      (request) => request.arrayBuffer,
      (bytes) => bytes.buffer
    )
  }
}
