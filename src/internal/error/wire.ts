import type { Format, Formats } from "../wire/format.js"
import { errdetail } from "../wire/formats/errdetail.js"
import { type Limits, resolveLimits } from "../wire/limits.js"
import { identify, kindOf } from "../wire/reading/identify.js"
import { contentOf, type RawResponse, toIncoming } from "../wire/reading/response.js"
import { type WriteOptions, writeResponse, type Written } from "../wire/writing/response.js"
import { markUpstream } from "./history.js"
import { type AnyClass, type ApiError, construct, specOf } from "./model.js"
import * as Errors from "./ready.js"
import { retryAfterMillis } from "./retryAfter.js"
import { withoutStack } from "./stack.js"

const defaultFormat: Format = /* @__PURE__ */ errdetail()

const isList = (formats: Formats): formats is ReadonlyArray<Format> => Array.isArray(formats)

const listOf = (formats: Formats | undefined): ReadonlyArray<Format> =>
  formats === undefined ? [] : isList(formats) ? formats : [formats]

export type FormatList = readonly [Format, ...ReadonlyArray<Format>]

const isFormatList = (list: ReadonlyArray<Format>): list is FormatList => list.length > 0

/** The formats to write with: those given, or else the default. */
export const offersOf = (formats: Formats | undefined): FormatList => {
  const list = listOf(formats)
  return isFormatList(list) ? list : [defaultFormat]
}

/** Throws if the format does. */
export const writeError = (error: ApiError, options: WriteOptions): Written =>
  writeResponse(
    {
      spec: specOf(error),
      status: error.status,
      message: error.message,
      details: error.details,
      values: error,
      retryAfterMillis: retryAfterMillis(error),
      forwarded: error.remote !== undefined
    },
    options
  )

/** The answer when answering fails: a bare 500, in the default format if the chosen one cannot write even that. */
export const writePlain500 = (options: WriteOptions): Written => {
  const error = withoutStack(() => new Errors.Unknown())
  try {
    return writeError(error, options)
  } catch {
    return writeError(error, { ...options, format: defaultFormat })
  }
}

/** Options for reading an error response. */
export interface DecodeOptions<out Classes extends ReadonlyArray<AnyClass> = ReadonlyArray<AnyClass>> {
  /** The classes that the response may be an error of. */
  readonly errors?: Classes | undefined
  /** Tried before the built-in formats are detected. Needed for a format of your own. */
  readonly format?: Formats | undefined
  readonly limits?: Limits | undefined
}

/** An error of one of these classes, or else of one in `Errors`. */
export type Decoded<Classes extends ReadonlyArray<AnyClass>> = InstanceOf<Classes[number]> | Errors.Any

type InstanceOf<Class> = Class extends AnyClass<infer E> ? E : never

export const readError = <Classes extends ReadonlyArray<AnyClass>>(
  response: RawResponse,
  options: DecodeOptions<Classes> = {},
  withoutHeaders = false
): Decoded<Classes> => {
  const classes: ReadonlyArray<AnyClass> = options.errors ?? []
  const incoming = toIncoming(response, resolveLimits(options.limits).maxReadBytes)
  const found = identify(incoming, { specs: classes.map(specOf), formats: listOf(options.format), withoutHeaders })
  const { message, details, retryAfterMillis, remote } = contentOf(found)
  const Class: AnyClass = classes.find((each) => specOf(each) === found.spec) ?? Errors[kindOf(found)]
  const error = withoutStack(() =>
    construct(Class, { ...found.values, message, details, retryAfter: retryAfterMillis })
  )
  return markUpstream(error, remote) as Decoded<Classes>
}
