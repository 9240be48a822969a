/**
 * Errors to responses and back, without a server or a client. Both directions are synchronous and never throw.
 *
 * @module
 */
import { answerToFailure } from "./internal/error/fold.js"
import type { AnyClass } from "./internal/error/model.js"
import {
  type Decoded,
  type DecodeOptions,
  offersOf,
  readError,
  writeError,
  writePlain500
} from "./internal/error/wire.js"
import type { Formats } from "./internal/wire/format.js"
import { type Limits, resolveLimits } from "./internal/wire/limits.js"
import { negotiate } from "./internal/wire/mediaType.js"
import type { RawResponse } from "./internal/wire/reading/response.js"
import { isSaneRequestId } from "./internal/wire/requestId.js"
import type { Written } from "./internal/wire/writing/response.js"

export type { Decoded, DecodeOptions, Limits, RawResponse }

/** Options of {@link encode}. */
export interface EncodeOptions {
  /** Default: `Format.errdetail()`. Of a list, the one that `accept` picks. */
  readonly format?: Formats | undefined
  /** The request's Accept header. */
  readonly accept?: string | undefined
  /** Sent as X-Request-Id, and in the body where the format has a place. Ignored unless it is a sane one. */
  readonly requestId?: string | undefined
  readonly limits?: Limits | undefined
}

/** An error as an HTTP response. */
export interface EncodedResponse {
  readonly status: number
  /** With lower-case names. `set-cookie` is an array when there are several cookies. */
  readonly headers: Record<string, string> & { "set-cookie"?: string | Array<string> }
  readonly body: string
}

const toResponse = ({ status, headers, cookies, body }: Written): EncodedResponse => {
  if (cookies.length > 0) Object.assign(headers, { "set-cookie": cookies.length === 1 ? cookies[0] : cookies })
  return { status, headers, body }
}

/**
 * Writes an error as a response. As in the fold, what is not one of our errors is a 500 that shows nothing, and
 * another service's error is a 502 unless it was forwarded.
 *
 * @example
 * const { status, headers, body } = Wire.encode(new Errors.NotFound(), { format: Format.problem() })
 */
export const encode = (error: unknown, options?: EncodeOptions): EncodedResponse => {
  const formats = offersOf(options?.format)
  const writeOptions = {
    format: negotiate(formats, options?.accept),
    limits: resolveLimits(options?.limits),
    requestId: isSaneRequestId(options?.requestId) ? options.requestId : undefined
  }
  try {
    const response = toResponse(writeError(answerToFailure(error), writeOptions))
    if (formats.length > 1) response.headers["vary"] = "Accept"
    return response
  } catch {
    return toResponse(writePlain500(writeOptions))
  }
}

/**
 * Reads a response as an error, in whatever format it is. A known code whose fields decode gives that class from
 * `errors`; anything else gives the class in `Errors` for its code or its status. The result is marked `remote`.
 *
 * @example
 * const error = Wire.decode({ status, headers, body }, { errors: [EmailTaken] })
 */
export const decode = <const Classes extends ReadonlyArray<AnyClass> = []>(
  response: RawResponse,
  options?: DecodeOptions<Classes>
): Decoded<Classes> => readError(response, options)
