// What the reference says of each error class, as data. The HTML, the Markdown and the JSON are all made from it.
import { type Components, schemaOfField } from "../openapi/components.js"
import { descriptionOf, hasStatusOfKind, type InputKind, isInputKind } from "../openapi/descriptions.js"
import { exampleResponse, exampleValue } from "../openapi/example.js"
import { headersOf } from "../openapi/headers.js"
import { literalsOf, type Operation, resolve } from "../openapi/operation.js"
import { type Category, type Kind, kinds } from "../wire/catalog.js"
import { type Format, sentCode } from "../wire/format.js"
import { keptBody, keyIn } from "../wire/formats/tagged.js"
import { asArray, asText, type Json, jsonText, parseJson } from "../wire/json.js"
import { defaultLimits } from "../wire/limits.js"
import { essence, isJson } from "../wire/mediaType.js"
import type { OwnBody } from "../wire/ownBody.js"
import { ownBodyOf } from "../wire/ownBody.js"
import { type Field, isBodyField, readySpec, type Spec } from "../wire/spec.js"
import { toSafeJson } from "../wire/writing/safeJson.js"

/** All that the reference says of one error class. It is also the reference's JSON form. */
export interface Entry {
  readonly code: string
  /** The code as the service's format sends it, if it does. */
  readonly sentAs: string | undefined
  readonly name: string
  readonly kind: Kind
  readonly status: number
  readonly category: Category
  readonly title: string
  readonly message: string
  readonly description: string
  readonly remedy: string
  readonly retryable: boolean
  readonly endpoints: ReadonlyArray<{ readonly method: string; readonly path: string }>
  readonly fields: ReadonlyArray<{
    readonly name: string
    readonly type: string
    readonly required: boolean
    readonly sentIn: string
    readonly description: string | undefined
  }>
  readonly headers: ReadonlyArray<{ readonly name: string; readonly description: string }>
  readonly example: Example
}

export interface Example {
  readonly status: number
  readonly headers: ReadonlyArray<readonly [name: string, value: string]>
  readonly body: Json
}

const fixInput = "Correct the fields that the details name, and send the request again."
const report = "Try again later. If it persists, report it with the request id."
const backOff = "Try again later. If the response has a Retry-After header, wait at least that many seconds."

/** What a client should do about each kind. Only the reference shows it, so a client does not bundle it. */
const remedies: Readonly<Record<Exclude<Kind, InputKind>, string>> = {
  BadRequest: "Change the request before you send it again.",
  Required: "Add the missing value.",
  InvalidJson: "Send well-formed JSON in UTF-8.",
  OutOfRange: "Send a value within the allowed range.",
  Duplicate: "Remove the repeat.",
  FailedPrecondition: "Bring about that state first; the same request will fail until then.",
  Unauthenticated: "Send credentials, as WWW-Authenticate describes.",
  InvalidToken: "Sign in again to get a new token.",
  ExpiredToken: "Refresh the token, and send the request again.",
  PaymentRequired: "Settle the payment, and send the request again.",
  PermissionDenied: "Ask for access, or use an account that has it.",
  NotFound: "Check the address and the identifiers in it.",
  MethodNotAllowed: "Use one of the methods in the Allow header.",
  NotAcceptable: "Accept a media type that the endpoint offers.",
  RequestTimeout: "Send the request again.",
  Conflict: "Fetch the resource, and decide again.",
  Aborted: "Run the whole operation again.",
  AlreadyExists: "Use the existing resource, or choose another identifier.",
  Removed: "Drop your references to it.",
  LengthRequired: "Send a Content-Length header.",
  PreconditionFailed: "Fetch the resource, and send its present version.",
  PayloadTooLarge: "Send less, or send it in parts.",
  UnsupportedMediaType: "Send a Content-Type that the endpoint lists.",
  Locked: "Wait until the lock is lifted.",
  ResourceExhausted: backOff,
  Cancelled: "Check whether the operation took effect before you repeat it.",
  Internal: report,
  Unknown: report,
  DataCorrupted: "Report it with the request id.",
  NotImplemented: "Do not send it again.",
  BadGateway: backOff,
  Unavailable: backOff,
  Maintenance: backOff,
  DeadlineExceeded: "Try again if the operation is safe to repeat: it may have taken effect."
}

/** The remedies of these kinds speak of an address, a header or the whole body, which fits no class of the service's. */
const ofOwnClasses: Readonly<Partial<Record<Kind, string>>> = {
  NotFound: "Check the identifiers in the request.",
  MethodNotAllowed: "Use an operation that the resource allows.",
  NotAcceptable: "Ask for a form that the resource has.",
  PreconditionFailed: "Fetch the resource, and check the condition against its present state.",
  UnsupportedMediaType: "Send a type that the service supports."
}

const remedyOf = (spec: Spec): string => {
  const { remedy, kind, status, ready } = spec
  if (remedy !== undefined) return remedy
  if (!hasStatusOfKind(spec)) return status < 500 ? "Remove the cause before you send the request again." : report
  // An adopted error has no details that could name the fields.
  if (isInputKind(kind)) return ownBodyOf(spec) ? "Correct the input, and send the request again." : fixInput
  return (ready ? undefined : ofOwnClasses[kind]) ?? remedies[kind]
}

const typeName = (json: Json | undefined, components: Components, depth = 0): string => {
  const schema = resolve(json, components)
  const inner = (each: Json | undefined) => (depth < 4 ? typeName(each, components, depth + 1) : "…")
  const values = literalsOf(schema)
  const members = asArray(schema.anyOf ?? schema.oneOf)
  if (values.length > 0) return values.map((value) => JSON.stringify(value)).join(" or ")
  if (members.length > 0) return [...new Set(members.map(inner))].join(" or ")
  return schema.type === "array" && schema.items
    ? `array of ${inner(schema.items)}`
    : (asText(schema.type) ?? "any JSON")
}

const fieldEntry = (field: Field, key: string): Entry["fields"][number] => {
  const components: Components = {}
  const schema = schemaOfField(field, components)
  return {
    name: key,
    type: typeName(schema, components),
    required: field.required,
    sentIn: field.header ? `header ${field.header}` : field.cookie ? `cookie ${field.cookie.name}` : "body",
    description: asText(resolve(schema, components).description)
  }
}

/** Like the response of HttpApiBuilder to an adopted error. Its fields hold what its Schema has encoded. */
const ownExample = ({ status, fields }: Spec, { form, tag, contentType }: OwnBody): Example => {
  const valued = fields.flatMap((field) => {
    const value = toSafeJson(field.encode(exampleValue(field)), defaultLimits)
    return value === undefined ? [] : { field, value }
  })
  const headers = valued.flatMap(({ field, value }) => (field.header ? [[field.header, jsonText(value)] as const] : []))
  if (form === "empty") return { status, headers, body: "" }
  const members = valued
    .filter(({ field }) => isBodyField(field))
    .map(({ field, value }) => [field.key, value] as const)
  const struct = { ...(tag !== undefined && { _tag: tag }), ...Object.fromEntries(members) }
  const body = form === "struct" ? struct : (members[0]?.[1] ?? null)
  const isForm = essence(contentType) === "application/x-www-form-urlencoded"
  return {
    status,
    headers: [["content-type", contentType], ...headers],
    body: isForm ? String(new URLSearchParams(Object(body))) : body
  }
}

export const exampleOf = (spec: Spec, format: Format): Example => {
  const own = keptBody(spec, format)
  if (own) return ownExample(spec, own)
  const { status, headers, cookies, body } = exampleResponse(spec, format)
  return {
    status,
    headers: [...Object.entries(headers), ...cookies.map((cookie) => ["set-cookie", cookie] as const)],
    body: (isJson(essence(format.mediaType)) ? parseJson(body) : undefined) ?? body
  }
}

/** HttpApiBuilder sends only the headers that the error declares. */
const sentHeaders = (spec: Spec, format: Format) =>
  headersOf(spec, {}).filter(
    ({ name }) =>
      !keptBody(spec, format) || name === "X-Request-Id" || spec.fields.some(({ header }) => header === name)
  )

const sentAs = (spec: Spec, format: Format): string | undefined => {
  const own = keptBody(spec, format)
  return own ? own.tag : sentCode(format, spec)
}

const entryOf = (spec: Spec, endpoints: ReadonlyArray<Operation>, format: Format): Entry => ({
  code: spec.code,
  sentAs: sentAs(spec, format),
  name: spec.tag,
  kind: spec.kind,
  status: spec.status,
  category: spec.category,
  title: spec.title,
  message: spec.defaultMessage,
  description: descriptionOf(spec),
  remedy: remedyOf(spec),
  retryable: spec.retryable,
  endpoints: endpoints.map(({ method, path }) => ({ method, path })),
  fields: spec.fields.map((field) => fieldEntry(field, isBodyField(field) ? keyIn(format, spec, field) : field.key)),
  headers: sentHeaders(spec, format).map(({ name, description }) => ({ name, description })),
  example: exampleOf(spec, format)
})

/** The errors that the endpoints list, and the rest of the catalog, which any of them may send undeclared. */
export const entriesOf = (
  operations: ReadonlyArray<Operation>,
  format: Format
): { readonly declared: ReadonlyArray<Entry>; readonly general: ReadonlyArray<Entry> } => {
  const endpoints = new Map<Spec, Array<Operation>>()
  for (const operation of operations.filter(({ hidden }) => !hidden)) {
    for (const spec of operation.specs) endpoints.set(spec, [...(endpoints.get(spec) ?? []), operation])
  }
  const listed = [...endpoints.keys()]
  return {
    declared: [...endpoints]
      .map(([spec, where]) => entryOf(spec, where, format))
      .sort((a, b) => a.status - b.status || (a.code < b.code ? -1 : 1)),
    general: kinds
      .filter((kind) => !listed.some((spec) => spec.ready && spec.kind === kind))
      .map((kind) => entryOf(readySpec(kind), [], format))
  }
}
