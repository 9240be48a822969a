import { attempt } from "../attempt.js"
import { bearerParameters } from "../challenge.js"
import { type JsonDetail, readDetails } from "../detail.js"
import { type Incoming, type Reader, type Reading } from "../format.js"
import { bborbeReader } from "../formats/bborbe.js"
import { craftgoReader } from "../formats/craftgo.js"
import { errdetailReader } from "../formats/errdetail.js"
import { connectReader, googleReader } from "../formats/google.js"
import { jsonApiReader } from "../formats/jsonApi.js"
import { plumegoReader } from "../formats/plumego.js"
import { isOurProblem, problemReader } from "../formats/problem.js"
import { taggedReader } from "../formats/tagged.js"
import { textReader } from "../formats/text.js"
import { htmlReader, jsonReader, plainReader } from "../general/foreign.js"
import { searchDetails, searchMessage, searchRequestId } from "../general/search.js"
import { asObject, asText, errorIn } from "../json.js"
import { requestIdHeader } from "../requestId.js"
import { type Body, bodyJson, bodyText } from "./body.js"
import { type HeadersInput, normalizeHeaders, retryAfterMillis } from "./headers.js"

/** A response from any HTTP client. */
export interface RawResponse {
  readonly status: number
  readonly headers?: HeadersInput | undefined
  readonly body?: Body
}

/** Where a decoded error came from. None of it is ever sent on. */
export interface Remote {
  /** The response's status, even if it was not an error status. */
  readonly status: number
  /** The code as it was sent. */
  readonly code: string | undefined
  /** The name of the format, or `connect`, `json`, `html` or `unknown`. */
  readonly format: string
  readonly requestId: string | undefined
  /** With lower-case names. */
  readonly headers: Readonly<Record<string, string>>
  /** The first 1,000 characters of the body. */
  readonly body: string
}

/** A response and what one reader found in it. */
export interface Found {
  readonly reader: Reader
  readonly reading: Reading
  readonly response: Incoming
}

/** What is known of an error whatever its class. */
export interface ErrorContent {
  readonly message: string | undefined
  readonly details: ReadonlyArray<JsonDetail>
  readonly retryAfterMillis: number | undefined
  readonly remote: Remote
}

// From the most distinctive shape to the least. Only the body decides, as content types are so often wrong.
export const readers: ReadonlyArray<Reader> = [
  // These two have the error's fields at the top, where one called "error" would look like another format's envelope.
  taggedReader,
  problemReader,
  googleReader,
  errdetailReader,
  plumegoReader(false),
  plumegoReader(true),
  bborbeReader(),
  jsonApiReader,
  connectReader,
  craftgoReader(),
  textReader,
  jsonReader,
  htmlReader,
  plainReader
]

export const toIncoming = (raw: RawResponse, maxBytes: number): Incoming => {
  const headers = attempt(() => normalizeHeaders(raw.headers)) ?? {}
  const text = attempt(() => bodyText(raw.body, headers["content-type"], maxBytes)) ?? ""
  return { status: attempt(() => Number(raw.status)) ?? NaN, headers, text, json: bodyJson(text), fieldKeys: [] }
}

/** A reader that throws has not recognised the response. */
export const readWith = (reader: Reader, response: Incoming): Found | undefined => {
  const reading = attempt(() => reader.read(response))
  return reading ? { reader, reading, response } : undefined
}

/**
 * Another service's body can look like one of our formats and hold more than its reader knows, so it is searched for a
 * message and details too. In a body that we wrote, the search finds nothing new.
 */
const withSearchResults = (reading: Reading, { json, status }: Incoming): Reading => {
  if (isOurProblem(json)) return reading
  const { details = [], fields, fieldsAreText } = reading
  // The error's typed fields are not searched, unless this format sends only text there and the body has something else.
  const skipped = fieldsAreText && Object.values(fields ?? {}).some((value) => !asText(value)) ? undefined : fields
  const found = details.some((detail) => detail.reason ?? detail.description)
    ? []
    : searchDetails({ ...asObject(json) }, status, skipped).filter(({ reason }) => reason && reason !== reading.message)
  // The search would take the title of errdetail's envelope for the message.
  const message =
    reading.message ?? (errorIn(json)?.title ? undefined : searchMessage(json, [...details, ...found], skipped))
  return { ...reading, message, details: found.length > 0 ? found : details }
}

/** Reads a response with the first of these readers that recognises it. */
export const detect = (response: Incoming, candidates: ReadonlyArray<Reader>): Found => {
  for (const reader of candidates) {
    const found = readWith(reader, response)
    if (found)
      return ["errdetail", "bborbe", "problem", "connect", "craftgo"].includes(reader.name)
        ? { ...found, reading: withSearchResults(found.reading, response) }
        : found
  }
  return { reader: plainReader, reading: {}, response }
}

/** What the body says, and what the headers add to it. */
export const contentOf = ({ reader, reading, response }: Found): ErrorContent => {
  const { status, headers, json, text } = response
  // A server that follows https://www.rfc-editor.org/rfc/rfc6750#section-3 may explain itself in this header alone.
  const { error, error_description } = bearerParameters(headers["www-authenticate"])
  const code = asText(reading.code) ?? asText(error)
  const message = asText(reading.message)
  // One word such as "Unauthorized" says less than the header, and so does the title of a proxy's page.
  const headerSaysMore = code === error && (reader.name === "html" || !message?.includes(" "))
  return {
    message: asText(headerSaysMore && error_description) ?? message,
    details: readDetails(reading.details),
    retryAfterMillis: retryAfterMillis(headers) ?? reading.retryAfterMillis,
    remote: {
      status,
      code,
      format: reader.name,
      // In a tagged body, every member that looks like an id is a field of the error.
      requestId:
        asText(reading.requestId) ??
        headers[requestIdHeader] ??
        searchRequestId(reader === taggedReader ? {} : json, headers),
      headers,
      body: text.slice(0, 1000)
    }
  }
}
