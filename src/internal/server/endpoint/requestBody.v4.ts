// What a bound endpoint adds to HttpServerRequest's reading of a body: a limit on depth, and the number of an NDJSON
// line.
import * as Effect from "effect/Effect"
import { HttpServerError, RequestParseError } from "effect/http/HttpServerError"
import * as Stream from "effect/Stream"
import { type HttpServerRequest } from "../../compat/request.js"
import { tooDeep } from "../../compat/requestJson.js"
import { withoutStack } from "../../error/stack.js"
import { type Readers, viewOf } from "../../request/requestView.js"
import { parseJson } from "../../wire/json.js"

const depthReaders: Readers<number> = {
  text: (request, maxDepth) =>
    Effect.flatMap(request.text, (text) => {
      const cause = tooDeep(text, maxDepth)
      if (cause === undefined) return Effect.succeed(text)
      return Effect.fail(withoutStack(() => new HttpServerError({ reason: new RequestParseError({ request, cause }) })))
    })
}

/** Each level of JSON takes two brackets, so a body of at most twice `maxDepth` bytes cannot be too deep. */
export const mayNestTooDeeply = ({ headers }: HttpServerRequest, maxDepth: number): boolean =>
  !(Number(headers["content-length"]) <= 2 * maxDepth)

/** Keeps JSON that is nested too deeply from a schema, whose recursion would overflow the stack. */
export const withDepthGuard = (request: HttpServerRequest, maxDepth: number): HttpServerRequest =>
  viewOf(request, depthReaders, maxDepth)

const newline = 10

function* piecesOf(chunk: Uint8Array): Iterable<Uint8Array> {
  for (let start = 0; start < chunk.length;) {
    const end = chunk.indexOf(newline, start) + 1 || chunk.length
    yield chunk.subarray(start, end)
    start = end
  }
}

export interface LineCounter {
  line: number
  /** The last line, as far as it has been read. */
  pieces: Array<Uint8Array>
}

/** The value of the last line, or `undefined` if that is not JSON. */
export const lastValueOf = ({ pieces }: LineCounter): unknown => {
  const decoder = new TextDecoder()
  return parseJson(pieces.map((piece) => decoder.decode(piece, { stream: true })).join(""))
}

const lineReaders: Readers<LineCounter> = {
  stream: ({ stream }, counter) => {
    const count = (piece: Uint8Array) => {
      const isNewLine = (counter.pieces.at(-1)?.at(-1) ?? newline) === newline
      if (isNewLine) Object.assign(counter, { line: counter.line + 1, pieces: [] })
      counter.pieces.push(piece)
      return piece
    }
    return stream.pipe(Stream.map(piecesOf), Stream.flattenIterable, Stream.rechunk(1), Stream.map(count))
  }
}

/** Hands HttpApiBuilder one line at a time, so that the line it has last taken is the one that it fails on. */
export const withLineCounter = (request: HttpServerRequest, counter: LineCounter): HttpServerRequest =>
  viewOf(request, lineReaders, counter)
