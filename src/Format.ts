/**
 * The wire formats. Each is a function of optional options.
 *
 * @module
 */
import { type Definition, type Format, makeFormat } from "#core/format.js"

export type { JsonDetail } from "#core/detail.js"
export type { ErrorType } from "#core/errorType.js"
export type { Definition, Format, Formats, Incoming, Outgoing, Reading, SchemaInput } from "#core/format.js"
export { bborbe } from "#core/formats/bborbe.js"
export { craftgo, type CraftgoOptions } from "#core/formats/craftgo.js"
export type { DetailMapOptions } from "#core/formats/detailMap.js"
export { errdetail, type ErrdetailOptions } from "#core/formats/errdetail.js"
export { google, type GoogleOptions } from "#core/formats/google.js"
export { jsonApi } from "#core/formats/jsonApi.js"
export { plumego, plumegoReference } from "#core/formats/plumego.js"
export { problem, type ProblemOptions } from "#core/formats/problem.js"
export { tagged } from "#core/formats/tagged.js"
export { text } from "#core/formats/text.js"
export type { Json, JsonObject } from "#core/json.js"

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
