import { ApiError, Format } from "effect-errdetail"
import { Schema } from "effect"
import { onTestFinished } from "vitest"

export const formatNames = [
  "errdetail",
  "plumego",
  "plumegoReference",
  "bborbe",
  "craftgo",
  "problem",
  "google",
  "jsonApi",
  "text",
  "tagged"
]

export const formats = formatNames.map((name) => Format[name]())

/** Stands for anything private. No response may hold it. */
export const secret = "s3cr3t-marker"

export class EmailTaken extends ApiError.define()("EmailTaken", {
  kind: "AlreadyExists",
  message: "That email is already registered",
  fields: { email: Schema.String, existingId: Schema.optional(Schema.String) }
}) {}

/** Stops a server when the test ends, and gives a way to call it. */
export const using = async (starting) => {
  const server = await starting
  onTestFinished(() => {
    server.server.closeAllConnections()
    return server.close()
  })
  return { ...server, call: (path, init?) => call(server.url + path, init) }
}

/** Sends `json` as the body, if given, and reads the whole response. */
export const call = async (url, { json, ...init } = {}, send = fetch) => {
  const body = json === undefined ? {} : { method: "POST", body: JSON.stringify(json) }
  const headers = { ...(json !== undefined && { "content-type": "application/json" }), ...init.headers }
  const response = await send(new Request(url, { ...body, ...init, headers }))
  const text = await response.text()
  const isJson = text !== "" && /json/.test(response.headers.get("content-type") ?? "")
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    cookies: response.headers.getSetCookie(),
    text,
    body: isJson ? JSON.parse(text) : undefined
  }
}

export const unknownBody = { error: { status: 500, title: "unknown", code: "UNKNOWN" } }
