// A body that is compressed, or of a type that the endpoint does not take, fails as bad JSON or as bad fields, and such
// details would send its caller the wrong way. After a refusal, this tells whether Content-Encoding or Content-Type is
// the real reason, which makes the answer a 415.
import { type Refusal, wrongContentEncoding, wrongContentType } from "../compat/refusal.js"
import type { HttpServerRequest } from "../compat/request.js"
import { isObject } from "../wire/json.js"
import { essence, inRange } from "../wire/mediaType.js"
import type { Inspection } from "./part.js"

/** HttpApiBuilder reads a body that has no type as JSON. */
export const bodyTypeOf = (request: HttpServerRequest): string =>
  essence(request.headers["content-type"] || "application/json")

export const lacksBoundary = (request: HttpServerRequest): boolean =>
  bodyTypeOf(request) === "multipart/form-data" &&
  !/boundary=("[^"]|[^";\s])/i.test(request.headers["content-type"] ?? "")

/** How Effect 3 reads a body, whatever the endpoint declares. Effect 4 reads only the types that are declared. */
export const readingOf = (contentType: string): "json" | "multipart" | "form" | "text" | "bytes" => {
  const type = contentType.toLowerCase().trim() || "application/json"
  if (type.includes("application/json")) return "json"
  if (type.includes("multipart/form-data")) return "multipart"
  if (type.includes("x-www-form-urlencoded")) return "form"
  return type.startsWith("text/") ? "text" : "bytes"
}

/**
 * Effect 3 decodes a form or a text for any endpoint. If every field had the right type, Content-Type is not to blame.
 */
const wasUnderstood = ({ value, findings }: Inspection): boolean =>
  !findings.some(({ code }) => code === "invalid_type") &&
  // `curl -d` sends JSON as a form, whose one key is then the JSON text.
  !(isObject(value) && Object.keys(value).some((key) => /^\s*[{["]/.test(key)))

const isCompressed = ({ headers }: HttpServerRequest): boolean =>
  !/^\s*(identity)?\s*$/i.test(headers["content-encoding"] ?? "")

/** `inspection` is missing if the body could not even be read. */
export const wrongPacking = (
  request: HttpServerRequest,
  accepted: ReadonlyArray<string>,
  inspection: Inspection | undefined
): Refusal | undefined => {
  const reading = readingOf(request.headers["content-type"] ?? "")
  // If JSON or an upload could be read, middleware has decompressed it.
  const wasParsed = inspection !== undefined && (reading === "json" || reading === "multipart")
  if (isCompressed(request) && !wasParsed) return wrongContentEncoding
  const readings = accepted.map(readingOf)
  const isAccepted =
    accepted.length === 0 || readings.includes(reading) || accepted.some((range) => inRange(bodyTypeOf(request), range))
  const wasUsable =
    (reading === "form" || reading === "text") &&
    readings.some((each) => each !== "multipart") &&
    inspection !== undefined &&
    wasUnderstood(inspection)
  return isAccepted || wasUsable ? undefined : wrongContentType(accepted)
}
