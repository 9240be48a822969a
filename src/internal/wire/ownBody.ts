// The body that an adopted error has on a stock server. `Format.tagged` keeps it, whatever its shape.
import type { Incoming, Reading } from "./format.js"
import { asObject, asText, type JsonObject } from "./json.js"
import { isBodyField, type Spec } from "./spec.js"

export interface OwnBody {
  /** A body that is no struct is the one field `value`. */
  readonly form: "struct" | "empty" | "other"
  /** The members of a struct, but for a `_tag` that is always `tag`. */
  readonly keys: ReadonlyArray<string>
  readonly tag: string | undefined
  readonly encoding: "json" | "text" | "urlParams"
  readonly contentType: string
}

export interface AdoptedSpec extends Spec {
  readonly ownBody: OwnBody
}

/** `undefined` for an error that is not adopted. */
export const ownBodyOf = (spec: Spec): OwnBody | undefined => (spec as Partial<AdoptedSpec>).ownBody

/** The private member of an adopted error that holds what its Schema encoded, in the order in which it did. */
export const encodedMember = "encodedBody"

/** What the error's Schema would encode, from the values of its fields. An example has only those. */
export const joinOwnBody = ({ form, keys, tag }: OwnBody, { fields }: Spec, values: object): unknown => {
  const members = fields
    .filter((field) => isBodyField(field) && keys.includes(field.key))
    .map(({ key, name }) => [key, Reflect.get(values, name)])
  return form === "struct" ? Object.fromEntries([["_tag", tag], ...members]) : members[0]?.[1]
}

const toUrlParams = (body: object): string =>
  new URLSearchParams(
    Object.entries(body).flatMap(([key, values]) =>
      [values ?? []].flat().map((value): [string, string] => [key, String(value)])
    )
  ).toString()

/** `undefined` for no content. */
export const writeOwnBody = ({ form, encoding }: OwnBody, body: unknown): string | undefined => {
  if (form === "empty" || body === undefined) return undefined
  if (encoding === "json") return JSON.stringify(body)
  return encoding === "text" ? String(body) : toUrlParams(Object(body))
}

const fromUrlParams = (text: string): JsonObject => {
  const values = new Map<string, Array<string>>()
  for (const [key, value] of new URLSearchParams(text)) {
    if (values.get(key)?.push(value) === undefined) values.set(key, [value])
  }
  return Object.fromEntries(Array.from(values, ([key, all]) => [key, all.length === 1 ? all[0] : all]))
}

/** Reads a response as this error's own body, or gives `undefined` if it has another form. */
export const readOwnBody = (own: OwnBody, { headers, json, text }: Incoming): Reading | undefined => {
  if (own.form === "empty") return text === "" ? { fields: {} } : undefined
  // Any page of a proxy is text too.
  const isOtherType = !(headers["content-type"] ?? own.contentType).startsWith(own.contentType.split(";", 1)[0] ?? "")
  if (own.encoding !== "json" && isOtherType) return undefined
  const body = own.encoding === "json" ? json : own.encoding === "text" ? text : fromUrlParams(text)
  if (own.form === "other") return body === undefined ? undefined : { fields: { value: body } }
  const fields = asObject(body)
  if (fields === undefined || (own.tag !== undefined && fields._tag !== own.tag)) return undefined
  return { code: own.tag, message: asText(fields.message), fields }
}
