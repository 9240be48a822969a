/** From the chunks of a body to its text and its JSON. A body that is cut off or wrongly encoded gives what it can. */
import { attempt } from "../attempt.js"
import { type Json, parseJson } from "../json.js"

export type Body = string | Uint8Array | ArrayBuffer | null | undefined

/** Gathers a body's chunks up to a limit, and keeps what arrived if the body breaks off. */
export const collector = (maxBytes: number) => {
  const chunks: Array<readonly [chunk: Uint8Array, offset: number]> = []
  let length = 0
  return {
    /** Says whether the body is still within the limit. */
    add: (chunk: Uint8Array): boolean => {
      chunks.push([chunk, length])
      return (length += chunk.length) <= maxBytes
    },
    bytes: (): Uint8Array<ArrayBuffer> => {
      const bytes = new Uint8Array(length)
      for (const [chunk, offset] of chunks) bytes.set(chunk, offset)
      return bytes
    }
  }
}

/** UTF-16 shows in its byte-order mark, or in the zero byte of a first character that is ASCII. */
const utf16Of = ([first, second]: Uint8Array): string | undefined => {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le"
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? "utf-16be" : undefined
}

// It decodes as a stream, so that a character which the end of the body cuts in two is no error.
const decodeAs = (encoding: string | undefined, bytes: Uint8Array, fatal = false): string | undefined =>
  encoding && attempt(() => new TextDecoder(encoding, { fatal }).decode(bytes, { stream: true }))

/** UTF-8 with a stray byte still has whole characters beyond ASCII, which text in a code page hardly ever does. */
const isMostlyUtf8 = (bytes: Uint8Array): boolean => /[\xA0-\uFFFC]/.test(decodeAs("utf-8", bytes) ?? "")

/** The bytes outrank the header: a declared charset counts only for bytes that are not valid UTF-8. */
const decodeText = (bytes: Uint8Array, contentType = ""): string =>
  decodeAs(utf16Of(bytes), bytes) ??
  decodeAs("utf-8", bytes, true) ??
  decodeAs(/charset\s*=\s*"?([\w-]+)/i.exec(contentType)?.[1], bytes) ??
  decodeAs(isMostlyUtf8(bytes) ? "utf-8" : "windows-1252", bytes) ??
  ""

export const bodyText = (body: Body, contentType: string | undefined, maxBytes: number): string => {
  if (typeof body === "string") return body.slice(0, maxBytes).replace(/^\uFEFF/, "")
  const bytes = ArrayBuffer.isView(body)
    ? new Uint8Array(body.buffer, body.byteOffset, body.byteLength)
    : new Uint8Array(body ?? [])
  return decodeText(bytes.subarray(0, maxBytes), contentType)
}

/** Closes JSON that was cut off after its last whole value, so that a long or broken-off body keeps its code. */
const closeJson = (text: string): string => {
  const open: Array<string> = []
  let end = 0
  let isValue = false
  for (const { 0: token, 1: closingQuote, index } of text.matchAll(/"(?:[^"\\]+|\\.)*(")?|[:,{}[\]]/g)) {
    if (token === ":") isValue = true
    else if (token[0] === '"') end = closingQuote && isValue ? index + token.length : end
    else {
      if (token === "{" || token === "[") open.push(token === "{" ? "}" : "]")
      else if (token !== ",") open.pop()
      end = token === "," ? index : index + 1
      isValue = open.at(-1) === "]"
      if (open.length === 0) break
    }
  }
  return text.slice(0, end) + open.reverse().join("")
}

/** Python writes NaN and Infinity, and templates leave a comma after the last member. Strings stay as they are. */
const mendJson = (text: string): string =>
  text.replace(
    /("(?:[^"\\]+|\\.)*"?)|(-?Infinity|NaN)|,(?=\s*[}\]])/g,
    (_, string, number) => string ?? (number ? "null" : "")
  )

export const bodyJson = (text: string): Json | undefined =>
  parseJson(text) ?? (/^\s*(\{|\[\s*\{)/.test(text) ? attempt(() => parseJson(mendJson(closeJson(text)))) : undefined)
