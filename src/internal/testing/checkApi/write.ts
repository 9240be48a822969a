// From a draft to what is sent. A body is always text, so that a finding can hold it and a curl line can repeat it.
import { attempt } from "../../wire/attempt.js"
import { isHeaderName, isHeaderValue, maxHeaderLength } from "../../wire/headerText.js"
import type { BodyEncoding, Contract } from "./contract.js"
import { type Credentials, isCredential, isSchemeHeader } from "./credentials.js"
import { type Draft, isRecord, Upload } from "./draft.js"
import { pathFor, type RoutePattern } from "./route.js"

type Pairs = ReadonlyArray<readonly [name: string, value: string]>

export interface WireRequest {
  readonly method: string
  /** Without `secretQuery`. */
  readonly url: string
  readonly headers: Pairs
  readonly body: string | undefined
  /** What comes from the `headers` option, and is never printed. */
  readonly secretHeaders: Pairs
  readonly secretQuery: Pairs
  readonly hasCredentials: boolean
}

export interface Target {
  readonly contract: Contract
  readonly route: RoutePattern
  /** The routes of the whole API, including those of the endpoints that are skipped. */
  readonly routes: ReadonlyArray<RoutePattern>
  readonly baseUrl: string
  readonly credentials: Credentials
}

/** The headers that say how a request travels. An invented value would break it. */
const transportHeaders =
  /^(host|connection|upgrade|expect|te|keep-alive|content-(length|type|encoding)|transfer-encoding)$/i

export const isHeaderText = (text: string): boolean => isHeaderValue(text) && text.length <= maxHeaderLength

const formFieldsOf = (value: unknown, name?: string): ReadonlyArray<readonly [string, string | Upload]> => {
  if (Array.isArray(value)) return value.flatMap((item) => formFieldsOf(item, name))
  if (isRecord(value))
    return Object.entries(value).flatMap(([key, member]) => formFieldsOf(member, name ? `${name}[${key}]` : key))
  if (name === undefined || value === undefined || value === null) return []
  return [[name, value instanceof Upload ? value : String(value)]]
}

const textsOf = (value: unknown): Pairs => formFieldsOf(value).map(([name, text]) => [name, String(text)])

export const formText = (pairs: Pairs): string => pairs.map((pair) => pair.map(encodeURIComponent).join("=")).join("&")

/** The multipart boundary. FormData would pick a random one, and the same seed must give the same bytes. */
const boundary = "checkApiBoundary"

const multipartText = (value: unknown): string => {
  const quoted = (text: string) => `"${text.replace(/["\\\r\n]/g, encodeURIComponent)}"`
  const sections = formFieldsOf(value).map(([name, field]) => {
    const rest =
      field instanceof Upload
        ? `; filename=${quoted(field.name)}\r\nContent-Type: ${field.contentType}\r\n\r\n${field.content}`
        : `\r\n\r\n${field}`
    return `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}${rest}\r\n`
  })
  return `${sections.join("")}--${boundary}--\r\n`
}

const plainText = (value: unknown) =>
  value instanceof Uint8Array ? new TextDecoder().decode(value) : typeof value === "string" ? value : undefined

const bodyWriters: Readonly<Record<BodyEncoding, (value: unknown) => string | undefined>> = {
  json: (value) => JSON.stringify(value),
  ndjson: (lines) => [lines].flat().reduce<string>((text, line) => `${text}${JSON.stringify(line)}\n`, ""),
  form: (value) => formText(textsOf(value)),
  multipart: multipartText,
  text: plainText,
  bytes: plainText
}

const writeOrThrow = (
  draft: Draft,
  { contract, route, routes, baseUrl, credentials }: Target
): WireRequest | undefined => {
  const { inputs, payload, isAnonymous, accept } = draft
  const path = pathFor(route, isRecord(inputs.params) ? inputs.params : {}, routes)

  const isKeyOf = (name: string) => contract.schemes.some((scheme) => scheme.in === "query" && scheme.key === name)
  const secretHeaders = credentials.headers.filter(([name]) => !isAnonymous || !isCredential(name, contract.schemes))
  const secretQuery = isAnonymous ? [] : credentials.queryFor(contract)
  const query = [...textsOf(inputs.query), ...(contract.hasBody ? [] : textsOf(inputs.payload))].filter(
    ([name]) => !isKeyOf(name) || (!isAnonymous && secretQuery.length === 0)
  )
  const ownHeaders = textsOf(inputs.headers).filter(
    ([name]) => !(isAnonymous && isSchemeHeader(name, contract.schemes)) && !transportHeaders.test(name)
  )
  if (path === undefined || !ownHeaders.every(([name, text]) => isHeaderName(name) && isHeaderText(text))) return
  const body = contract.hasBody && payload ? bodyWriters[payload.encoding](inputs.payload) : undefined
  const contentType =
    payload?.encoding === "multipart" ? `multipart/form-data; boundary=${boundary}` : payload?.contentType
  const headers: Pairs = [
    ...(contract.hasBody && contentType ? [["content-type", contentType] as const] : []),
    ...(accept && !ownHeaders.some(([name]) => name === "accept") ? [["accept", accept] as const] : []),
    ...ownHeaders
  ]
  // A Content-Type among the given headers would be wrong for the bodies of other types.
  const given = secretHeaders.filter(([name]) => name !== "content-type")
  return {
    method: contract.method,
    url: `${baseUrl}${path}${query.length > 0 ? `?${formText(query)}` : ""}`,
    headers: headers.filter(([name]) => !given.some(([other]) => other === name.toLowerCase())),
    body,
    secretHeaders: given,
    secretQuery,
    hasCredentials:
      secretQuery.length > 0 ||
      query.some(([name]) => isKeyOf(name)) ||
      given.some(([name]) => isCredential(name, contract.schemes)) ||
      ownHeaders.some(([name]) => isSchemeHeader(name, contract.schemes))
  }
}

/** `undefined` for a draft that would reach another route, or that a URL, a header or JSON cannot carry. */
export const write = (draft: Draft, target: Target): WireRequest | undefined =>
  attempt(() => writeOrThrow(draft, target))
