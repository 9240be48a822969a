import { percentDecode, percentEncode } from "./fieldPath.js"

export const isHeaderName = (name: unknown): boolean => typeof name === "string" && /^[\w!#$%&'*+.^`|~-]+$/.test(name)

/** Printable ASCII with no space at either end: what every server and proxy passes on unchanged. */
export const isHeaderValue = (value: unknown): boolean => typeof value === "string" && !/[^ -~]|^ | $/.test(value)

/** Clients and proxies refuse a whole response over one header that is too long. */
export const maxHeaderLength = 4000

// The notation of RFC 8187. Plain values stay as they are, so clients that do not know it lose nothing.
const encoded = "UTF-8''"

export const encodeHeaderValue = (text: string): string =>
  isHeaderValue(text) && !text.startsWith(encoded) ? text : encoded + percentEncode(text)

export const decodeHeaderValue = (value: string): string =>
  value.startsWith(encoded) ? percentDecode(value.slice(encoded.length)) : value
