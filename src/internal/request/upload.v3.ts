import { MultipartError } from "@effect/platform/Multipart"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type { NodeRequest } from "../compat/nodeRequest.js"

const reasons: Readonly<Record<string, MultipartError["reason"]>> = {
  MaxParts: "TooManyParts",
  MaxFieldSize: "FieldTooLarge",
  MaxPartSize: "FileTooLarge",
  MaxTotalSize: "BodyTooLarge"
}

/**
 * Listens to the parser that NodeMultipart pipes an upload into. NodeMultipart misses its error when that comes early
 * or in the middle of a file, and then drops the file or waits for ever; so it does on a body that stops short.
 */
export const watchUpload = <A, R>(
  source: NodeRequest,
  upload: Effect.Effect<A, MultipartError, R>
): Effect.Effect<A, MultipartError, R> =>
  Effect.flatMap(Deferred.make<never, MultipartError>(), (failure) => {
    const fail = (cause?: { readonly limit?: string }) => {
      Deferred.unsafeDone(
        failure,
        Effect.fail(new MultipartError({ reason: reasons[cause?.limit ?? ""] ?? "Parse", cause }))
      )
      // The rest is discarded, so that the client gets to read its answer and can use the connection again.
      source.unpipe()
      queueMicrotask(() => source.resume())
    }
    const { pipe } = source
    source.pipe = (parser) => {
      parser.on("error", fail)
      parser.on("finish", () => parser._readableState?.ended === false && fail())
      return pipe.call(source, parser)
    }
    const settled = Effect.flatMap(Effect.exit(upload), (exit) =>
      Effect.if(Deferred.isDone(failure), { onTrue: () => failure, onFalse: () => exit })
    )
    return Effect.interruptible(Effect.raceFirst(failure, settled))
  })
