import { catalog, codeOf, isErrorStatus, isKind, type Kind, kinds, kindWithStatus, statusPhrase } from "./catalog.js"
import { type Cookie, cookieProblem } from "./cookie.js"
import { type Detail, toDetails } from "./detail.js"
import { type ErrorType, titleOf } from "./errorType.js"
import { isHeaderName } from "./headerText.js"
import { getKey } from "./json.js"
import { kindsByHttpName } from "./kindNames.js"

/** What a codec gives for a value that its schema rejects. */
export const invalid: unique symbol = Symbol.for("effect-errdetail/invalid")

/** One field's schema, as the core needs it. `undefined` stands for an absent value, and neither direction throws. */
export interface FieldCodec {
  /** The field's name on the wire. */
  readonly key: string
  /** Whether its schema refuses an absent value. */
  readonly isRequired: () => boolean
  readonly encode: (value: unknown) => unknown
  readonly decode: (encoded: unknown) => unknown
  /** The Schema of a struct with this field alone. */
  readonly struct: () => unknown
}

export interface Field extends FieldCodec {
  readonly name: string
  /** Reading it builds the field's decoder. */
  readonly required: boolean
  /** The key that its Schema encodes it under, which `wireNames` does not change. */
  readonly schemaKey: string
  readonly header: string | undefined
  readonly cookie: Cookie | undefined
}

/** All that is known of an error class, worked out once when it is defined. */
export interface Spec extends ErrorType {
  readonly fields: ReadonlyArray<Field>
  readonly description: string | undefined
  readonly remedy: string | undefined
  readonly exampleDetails?: ReadonlyArray<Detail> | undefined
  /** What it was made from, for `extend`. */
  readonly options: SpecOptions
  /** The name of its class and its Schema, if `extend` has given it one beside the tag. */
  readonly identifier?: string
}

export interface SpecOptions {
  readonly kind: Kind
  readonly status?: number | undefined
  readonly code?: string | undefined
  readonly title?: string | undefined
  readonly message?: string | undefined
  readonly retryable?: boolean | undefined
  readonly description?: string | undefined
  readonly remedy?: string | undefined
  readonly exampleDetails?: ReadonlyArray<Detail> | undefined
  readonly headers?: Readonly<Record<string, string | undefined>> | undefined
  readonly cookies?: Readonly<Record<string, Cookie | undefined>> | undefined
  readonly wireNames?: Readonly<Record<string, string | undefined>> | undefined
}

const reservedNames = [
  "_tag",
  "kind",
  "status",
  "code",
  "title",
  "category",
  "message",
  "details",
  "retryable",
  "retryAfter",
  "cause",
  "remote",
  // What makes the value an Error and an Effect.
  "stack",
  "pipe",
  "commit",
  "_op",
  "toJSON",
  "toString",
  "constructor",
  "__proto__"
] as const

/** The names that a field cannot take, because every error has a member of that name. */
export type ReservedName = (typeof reservedNames)[number]

const ownedHeaders = [
  "content-type",
  "content-length",
  "content-encoding",
  "transfer-encoding",
  "connection",
  "set-cookie"
]

export const isBodyField = (field: Field): boolean => field.header === undefined && field.cookie === undefined

const placeOf = (field: Field): string =>
  field.header !== undefined
    ? `the header ${field.header.toLowerCase()}`
    : field.cookie !== undefined
      ? `the cookie ${field.cookie.name}`
      : `the wire name "${field.key}"`

const fieldProblem = (field: Field, fields: ReadonlyArray<Field>): string | undefined => {
  if (reservedNames.some((name) => name === field.name)) {
    return "has a reserved name. Rename it, and use wireNames to keep that name on the wire"
  }
  if (field.header !== undefined && field.cookie !== undefined) return "is both a header and a cookie"
  if (
    field.header !== undefined &&
    (!isHeaderName(field.header) || ownedHeaders.includes(field.header.toLowerCase()))
  ) {
    return `cannot be sent as the header ${JSON.stringify(field.header)}`
  }
  const twin = fields.find((other) => other !== field && placeOf(other) === placeOf(field))
  return twin ? `shares ${placeOf(field)} with "${twin.name}"` : field.cookie && cookieProblem(field.cookie)
}

export const definitionError = (tag: string, problem: string): Error =>
  new Error(`Cannot define the error ${JSON.stringify(tag)}: ${problem}.`)

export const notFields =
  "fields takes an object of Schemas, such as { id: Schema.String }. Of a Schema.Struct, pass its .fields"

export const notASchema = (tag: string, field: string): Error =>
  definitionError(tag, `the field "${field}" is not a Schema of this version of Effect`)

/** Checks the options of `define`, and throws an error that names what is wrong with them. */
export const makeSpec = (tag: string, options: SpecOptions, codecs: Readonly<Record<string, FieldCodec>>): Spec => {
  const refuse = (problem: string): never => {
    throw definitionError(tag, problem)
  }
  if (typeof tag !== "string" || tag === "") refuse("its tag must be a name")
  const { kind, headers = {}, cookies = {}, wireNames = {} } = options
  const meant = getKey<Kind>(kindsByHttpName, kind)
  if (meant !== undefined) refuse(`"${kind}" is not a kind. The kind for ${kind} is ${meant}`)
  if (!isKind(kind)) refuse(`${JSON.stringify(kind)} is not a kind. The kinds are ${kinds.join(", ")}`)

  const status = options.status ?? catalog[kind].status
  if (!isErrorStatus(status)) refuse(`its status must be from 400 to 599, not ${status}`)
  if (status !== catalog[kind].status && kindWithStatus(status) !== undefined) {
    refuse(`the status ${status} belongs to the kind ${kindWithStatus(status)}; use that kind and leave out status`)
  }
  if (typeof options.message === "function") refuse("its message must be a text. To compute one, write `get message()`")
  const code = options.code ?? codeOf(tag)
  if (typeof code !== "string" || code === "") refuse("it needs a code")

  for (const name of Object.keys({ ...headers, ...cookies, ...wireNames })) {
    if (!Object.hasOwn(codecs, name)) refuse(`"${name}" in headers, cookies or wireNames is not one of its fields`)
  }
  const fields = Object.entries(codecs).map(([name, codec]): Field => ({
    ...codec,
    get required() {
      return codec.isRequired()
    },
    name,
    schemaKey: codec.key,
    key: getKey(wireNames, name) ?? codec.key,
    header: getKey(headers, name),
    cookie: getKey(cookies, name)
  }))
  for (const field of fields) {
    const problem = fieldProblem(field, fields)
    if (problem !== undefined) refuse(`the field "${field.name}" ${problem}`)
  }

  const given = options.exampleDetails
  const exampleDetails = given === undefined ? undefined : toDetails(given)
  if (given !== undefined && (!Array.isArray(given) || exampleDetails?.length !== given.length)) {
    refuse("exampleDetails must be a list of details, each with a domain, code, description, field, reason or meta")
  }

  return {
    tag,
    kind,
    status,
    code,
    title: options.title ?? titleOf(kind),
    category: catalog[kind].category,
    retryable: options.retryable ?? catalog[kind].retryable ?? false,
    defaultMessage: options.message || statusPhrase(status),
    ready: false,
    fieldKeys: fields.filter(isBodyField).map((field) => field.key),
    fields,
    description: options.description,
    remedy: options.remedy,
    exampleDetails,
    options
  }
}

export const readySpec = (kind: Kind): Spec => ({ ...makeSpec(kind, { kind }, {}), ready: true })
