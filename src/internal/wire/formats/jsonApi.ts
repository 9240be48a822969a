import { readDetails } from "../detail.js"
import { type Format, makeFormat, type Reader } from "../format.js"
import { readProblems, searchCode } from "../general/search.js"
import { asObject, asText, objectsIn, unlessEmpty } from "../json.js"
import { joinSentence, sourceOf, splitSentence } from "./entry.js"
import { array, constant, detailProperties, fieldProperties, fieldsMember, object, string } from "./jsonSchema.js"

export const jsonApiReader: Reader = {
  name: "jsonApi",
  read: ({ json, status }) => {
    const body = asObject(json)
    const entries = objectsIn(body?.errors)
    const [first] = entries
    if (!body || !first || "message" in body || "title" in body || "type" in body) return
    if (!["status", "source", "title", "detail"].some((member) => member in first)) return
    const meta = asObject(body.meta)
    const code = asText(first.code) ?? searchCode(json, [])
    if (!asText(meta?.message)) {
      return {
        code,
        message: asText(first.detail) ?? asText(first.title) ?? asText(first.message),
        details: readProblems(entries, status)
      }
    }
    return {
      code,
      message: asText(meta?.message),
      // An error without details is sent as one entry that has neither `meta` nor `source`, and that gives no detail.
      details: entries.flatMap((entry) => {
        const members = asObject(entry.meta)
        return members
          ? readDetails([joinSentence(entry.detail, members)])
          : entry.source
            ? readProblems([entry], status)
            : []
      }),
      fields: asObject(meta?.data),
      requestId: asText(meta?.requestId)
    }
  }
}

/** JSON:API error objects: one for each detail, and at least one. */
export const jsonApi = (): Format =>
  makeFormat({
    ...jsonApiReader,
    mediaType: "application/vnd.api+json",
    write: ({ type, status, message, fields, details, requestId }) => {
      const common = { status: String(status), code: type.code, title: type.title }
      const entries = details.map((detail, index) => {
        const [sentence, meta] = splitSentence(detail)
        // The standard's schema refuses equal entries, and details may repeat.
        return { id: String(index + 1), ...common, detail: sentence, source: sourceOf(detail), meta }
      })
      return {
        errors: unlessEmpty(entries) ?? [{ ...common, detail: message }],
        meta: { message, data: fields, requestId }
      }
    },
    schema: (input) => {
      const { type, component } = input
      const [data, optionalData] = fieldsMember("data", fieldProperties(input))
      const entry = object(
        { status: constant(String(type.status)), code: constant(type.code), title: string },
        {
          id: string,
          detail: string,
          source: component("JsonApiSource", object({}, { pointer: string, parameter: string, header: string })),
          meta: component("ErrorDetail", object({}, detailProperties))
        }
      )
      return object({
        errors: { ...array(entry), minItems: 1 },
        meta: object({ message: string, ...data }, { ...optionalData, requestId: string })
      })
    }
  })
