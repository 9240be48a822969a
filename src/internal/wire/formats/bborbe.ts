import type { ErrorType } from "../errorType.js"
import { type Format, makeFormat, type Naming, type Reader } from "../format.js"
import { asText, errorIn } from "../json.js"
import { asStrings, type DetailMapOptions, readDetailMap, writeDetailMap } from "./detailMap.js"
import { constant, object, string, stringMap } from "./jsonSchema.js"

const codes: Readonly<Record<number, string>> = {
  400: "VALIDATION_ERROR",
  401: "UNAUTHORIZED",
  403: "FORBIDDEN",
  404: "NOT_FOUND",
  500: "INTERNAL_ERROR"
}

const code = (type: ErrorType): string => (type.ready ? codes[type.status] : undefined) ?? type.code

export const bborbeNaming: Naming = {
  code,
  kind: ({ json, status }) => (status === 400 && errorIn(json)?.code === codes[400] ? "InvalidArgument" : undefined)
}

export const bborbeReader = (options: DetailMapOptions = {}): Reader => ({
  name: "bborbe",
  read: (response) => {
    const error = errorIn(response.json)
    if (!error || !asText(error.code) || Array.isArray(error.details)) return
    // Many stacks send a code and a message under "error"; theirs have more beside them.
    if (Object.keys(error).some((key) => !["code", "message", "details"].includes(key))) return
    return {
      code: asText(error.code),
      message: asText(error.message),
      fieldsAreText: true,
      ...readDetailMap(error.details, response, options.byField || undefined)
    }
  }
})

/** `{ error: { code, message, details? } }` with details as a map of strings, as the Go library bborbe/http sends. */
export const bborbe = (options: DetailMapOptions = {}): Format =>
  makeFormat({
    ...bborbeReader(options),
    ...bborbeNaming,
    mediaType: "application/json",
    write: ({ type, message, details, fields }) => ({
      error: {
        code: code(type),
        message,
        details: asStrings(writeDetailMap({ type, details, fields }, options.byField))
      }
    }),
    schema: ({ type, required }) => {
      const properties = Object.fromEntries(type.fieldKeys.map((key) => [key, string]))
      const members = { code: constant(code(type)), message: string }
      return object({
        error:
          required.length > 0
            ? object({ ...members, details: { ...stringMap, properties, required } })
            : object(members, { details: { ...stringMap, properties } })
      })
    }
  })
