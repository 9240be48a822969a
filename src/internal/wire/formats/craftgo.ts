import { readDetails } from "../detail.js"
import { type Format, makeFormat, type Naming, type Reader } from "../format.js"
import { asObject, asText, unlessEmpty } from "../json.js"
import { constant, detailList, fieldProperties, object, string } from "./jsonSchema.js"

/** Options of `Format.craftgo`. */
export interface CraftgoOptions {
  /** Sends `code` and `message` beside the fields too, so that errors with like fields can be told apart. */
  readonly envelope?: boolean | undefined
}

export const craftgoNaming = (options: CraftgoOptions = {}): Naming => ({
  code: ({ code, fieldKeys }) =>
    fieldKeys.includes("code") || (fieldKeys.length > 0 && !options.envelope) ? undefined : code
})

export const craftgoReader = (options: CraftgoOptions = {}): Reader => ({
  name: "craftgo",
  read: ({ json, fieldKeys }) => {
    const body = asObject(json)
    if (!body) return
    const code = asText(body.code)
    // Bare fields can look like anything, so a body counts only with an envelope of its own or a field we expect.
    const isEnvelope =
      code !== undefined &&
      (options.envelope
        ? "message" in body || fieldKeys.includes("message")
        : Object.keys(body).every((key) => ["code", "message", "details"].includes(key)))
    if (!isEnvelope && !fieldKeys.some((key) => Object.hasOwn(body, key))) return
    const details = fieldKeys.includes("details") ? undefined : readDetails(body.details)
    return { code, message: asText(body.message), details, fields: body }
  }
})

/** The error's fields as the whole body, or `{ code, message }` when it has none, as the Go generator craftgo sends. */
export const craftgo = (options: CraftgoOptions = {}): Format =>
  makeFormat({
    ...craftgoReader(options),
    ...craftgoNaming(options),
    mediaType: "application/json",
    write: ({ type, message, fields, details }) => ({
      // `message` and `details` are left out if a field has that key, since they would be read as that field.
      ...((fields === undefined || options.envelope) && {
        code: type.code,
        message: type.fieldKeys.includes("message") ? undefined : message
      }),
      details: type.fieldKeys.includes("details") ? undefined : unlessEmpty(details),
      ...fields
    }),
    schema: (input) => {
      const { code, fieldKeys } = input.type
      const envelope = { code: constant(code), message: fieldKeys.includes("message") ? undefined : string }
      const [required, optionalFields] = fieldProperties(input)
      const optional = { details: "details" in required ? undefined : detailList(input), ...optionalFields }
      if (options.envelope || fieldKeys.length === 0) return object({ ...envelope, ...required }, optional)
      if (input.required.length > 0) return object(required, optional)
      const someField = fieldKeys.map((key) => object({ [key]: input.fields[key] }, optional))
      return { anyOf: [...someField, object(envelope, { details: optional.details })] }
    }
  })
