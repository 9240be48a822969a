import type { JsonObject } from "../wire/json.js"
import type { Spec } from "../wire/spec.js"
import { type Components, schemaOfField } from "./components.js"

/** A header that a response with some error can have. */
export interface HeaderInfo {
  readonly name: string
  readonly description: string
  readonly schema: JsonObject
  readonly required: boolean
}

const text = { type: "string" }

export const headersOf = (spec: Spec, components: Components): ReadonlyArray<HeaderInfo> => {
  const ofFields = spec.fields.flatMap((field) =>
    field.header === undefined
      ? []
      : {
          name: field.header,
          description: `The field ${field.key}.`,
          schema: schemaOfField(field, components),
          required: field.required
        }
  )
  const cookies = spec.fields.filter((field) => field.cookie !== undefined)
  const standard = [
    cookies.length > 0 && {
      name: "Set-Cookie",
      description: cookies.map((field) => `The cookie ${field.cookie?.name} holds the field ${field.name}.`).join(" "),
      schema: text,
      required: cookies.some((field) => field.required)
    },
    (spec.retryable || spec.status === 429 || spec.status === 503) && {
      name: "Retry-After",
      description: "Seconds to wait before trying again.",
      schema: { type: "integer", minimum: 0 },
      required: false
    },
    spec.status === 401 && {
      name: "WWW-Authenticate",
      description: "How to authenticate.",
      schema: text,
      // The document cannot know whether the layer has `challenge: false`.
      required: false
    },
    spec.status === 405 && {
      name: "Allow",
      description: "The methods that the route takes.",
      schema: text,
      required: true
    },
    {
      name: "X-Request-Id",
      description: "Identifies the request in the service's logs.",
      schema: text,
      required: false
    }
  ].filter((header) => header !== false)
  return [
    ...ofFields,
    ...standard.filter(({ name }) => !ofFields.some((field) => field.name.toLowerCase() === name.toLowerCase()))
  ]
}
