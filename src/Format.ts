/**
 * The wire formats. Each is a function of optional options.
 *
 * @module
 */
import { type Definition, type Format, makeFormat } from "./internal/wire/format.js"

export type { JsonDetail } from "./internal/wire/detail.js"
export type { ErrorType } from "./internal/wire/errorType.js"
export type { Definition, Format, Formats, Incoming, Outgoing, Reading, SchemaInput } from "./internal/wire/format.js"
export { bborbe } from "./internal/wire/formats/bborbe.js"
export { craftgo, type CraftgoOptions } from "./internal/wire/formats/craftgo.js"
export type { DetailMapOptions } from "./internal/wire/formats/detailMap.js"
export { errdetail, type ErrdetailOptions } from "./internal/wire/formats/errdetail.js"
export { google, type GoogleOptions } from "./internal/wire/formats/google.js"
export { jsonApi } from "./internal/wire/formats/jsonApi.js"
export { plumego, plumegoReference } from "./internal/wire/formats/plumego.js"
export { problem, type ProblemOptions } from "./internal/wire/formats/problem.js"
export { tagged } from "./internal/wire/formats/tagged.js"
export { text } from "./internal/wire/formats/text.js"
export type { Json, JsonObject } from "./internal/wire/json.js"

/**
 * Makes a format of your own, which then works wherever a built-in one does. Limits, headers and the safety of `meta`
 * are handled before `write` is called. `checkFormat` in the testing module tests it against the laws.
 *
 * @example
 * const terse = Format.make({
 *   name: "terse",
 *   mediaType: "text/plain",
 *   write: ({ type, message }) => `${type.code} ${message}`,
 *   read: ({ text }) => {
 *     const match = /^([A-Z0-9_]+) (.*)$/s.exec(text)
 *     return match ? { code: match[1], message: match[2] } : undefined
 *   }
 * })
 */
export const make = (definition: Definition): Format => makeFormat(definition)
