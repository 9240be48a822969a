// What a bound endpoint adds to the platform's reading of a body: a limit on depth, and the number of an NDJSON line.
import { type HttpServerRequest } from "#adapter/request.js"
import type { ResolvedLimits } from "#core/limits.js"
import { tooDeep } from "#core/requestJson.js"
import * as Effect from "effect/Effect"
import { HttpServerError, RequestParseError } from "effect/http/HttpServerError"
import * as Stream from "effect/Stream"
import { withoutStack } from "../../errors/stack.js"
import { type Readers, viewOf } from "../../features/requests/requestView.js"

/** Keeps JSON that is nested too deeply from a schema, whose recursion would overflow the stack. */
export const depthGuard = ({
  maxRequestDepth
}: ResolvedLimits): ((request: HttpServerRequest) => HttpServerRequest) => {
  const readers: Readers = {
    text: (request) =>
      Effect.flatMap(request.text, (text) => {
        const cause = tooDeep(text, maxRequestDepth)
        if (cause === undefined) return Effect.succeed(text)
        return Effect.fail(
          withoutStack(() => new HttpServerError({ reason: new RequestParseError({ request, cause }) }))
        )
      })
  }
  // A short body cannot nest deeply, and needs no guard.
  return (request) =>
    Number(request.headers["content-length"]) <= 2 * maxRequestDepth ? request : viewOf(request, readers)
}

const newline = 10

function* piecesOf(chunk: Uint8Array): Iterable<Uint8Array> {
  for (let start = 0; start < chunk.length;) {
    const end = chunk.indexOf(newline, start) + 1 || chunk.length
    yield chunk.subarray(start, end)
    start = end
  }
}

/** Hands the platform one line at a time, so that the line it has last taken is the one that it fails on. */
export const lineCounter = (request: HttpServerRequest) => {
  const counter = { line: 0, request }
  let isLineOpen = false
  const count = (piece: Uint8Array) => {
    if (!isLineOpen) counter.line++
    isLineOpen = piece.at(-1) !== newline
    return piece
  }
  counter.request = viewOf(request, {
    stream: ({ stream }) =>
      stream.pipe(Stream.map(piecesOf), Stream.flattenIterable, Stream.rechunk(1), Stream.map(count))
  })
  return counter
}
