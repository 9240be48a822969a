import { type Format, makeFormat, type Naming, type Reader } from "../format.js"

const prefix = "request failed: "

export const textNaming: Naming = { code: () => undefined }

export const textReader: Reader = {
  name: "text",
  // Go's http.Error ends the line.
  read: ({ text }) =>
    text.startsWith(prefix) ? { message: text.slice(prefix.length).replace(/\r?\n$/, "") } : undefined
}

/** `request failed: <message>` as plain text, like the plain handler of the Go library bborbe/http. */
export const text = (): Format =>
  makeFormat({
    ...textReader,
    ...textNaming,
    mediaType: "text/plain; charset=utf-8",
    headers: { "x-content-type-options": "nosniff" },
    write: ({ message }) => prefix + message,
    schema: () => ({ type: "string", pattern: `^${prefix}` })
  })
