import { cached } from "../cached.js"
import { readDetails } from "../detail.js"
import type { ErrorType } from "../errorType.js"
import { type Format, makeFormat, type Naming, type Outgoing, type Reader, textWriters } from "../format.js"
import { asObject, asText, errorIn, type Json } from "../json.js"
import { constant, detailList, fieldProperties, fieldsMember, object, string } from "./jsonSchema.js"

/** Options of `Format.errdetail`. */
export interface ErrdetailOptions {
  /** Adds `error.message`. */
  readonly message?: boolean | undefined
  /** Adds `error.requestId`. */
  readonly requestId?: boolean | undefined
}

export const errdetailNaming: Naming = {
  // The Go original's example service sends this code with a 504.
  kind: ({ json, status }) => (status === 504 && errorIn(json)?.code === "CANCELLED" ? "Cancelled" : undefined)
}

export const errdetailReader: Reader = {
  name: "errdetail",
  read: ({ json, fieldKeys }) => {
    const error = errorIn(json)
    if (!error || typeof error.code !== "string" || !("title" in error || typeof error.status === "number")) return
    const fields = asObject(error.data)
    return {
      code: error.code,
      // An adopted error has its message among its fields.
      message: asText(error.message) ?? (fieldKeys.includes("message") ? undefined : asText(fields?.message)),
      details: readDetails(error.details),
      fields,
      requestId: asText(error.requestId)
    }
  }
}

const namesOf = /* @__PURE__ */ cached(({ title, code }: ErrorType) => JSON.stringify({ title, code }).slice(1, -1))

/** The fast path of the default format, which serialises what a class's errors share only once. */
const writeText = ({ type, status, fields, details }: Outgoing): string => {
  const data = fields === undefined ? "" : `,"data":${JSON.stringify(fields)}`
  const list = details.length === 0 ? "" : `,"details":${JSON.stringify(details)}`
  return `{"error":{"status":${status},${namesOf(type)}${data}${list}}}`
}

/** `{ error: { status, title, code, data?, details? } }`, the envelope of the Go library errdetail. The default. */
export const errdetail = (options: ErrdetailOptions = {}): Format => {
  const format = makeFormat({
    ...errdetailReader,
    ...errdetailNaming,
    mediaType: "application/json",
    write: ({ type, status, message, fields, details, requestId }) => {
      const error: Record<string, Json | undefined> = { status, title: type.title, code: type.code }
      if (options.message) error.message = message
      if (options.requestId) error.requestId = requestId
      if (fields !== undefined) error.data = fields
      if (details.length > 0) error.details = details
      return { error }
    },
    schema: (input) => {
      const [data, optionalData] = fieldsMember("data", fieldProperties(input))
      const { status, code } = input.type
      return object({
        error: object(
          {
            status: constant(status),
            title: string,
            code: constant(code),
            message: options.message ? string : undefined,
            ...data
          },
          { ...optionalData, details: detailList(input), requestId: options.requestId ? string : undefined }
        )
      })
    }
  })
  if (!options.message && !options.requestId) textWriters.set(format.write, writeText)
  return format
}
