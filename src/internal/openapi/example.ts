// Makes up a response for an error class. A field's value is sampled from its JSON Schema, and kept only if the field's
// own Schema decodes it. The response is then written by the code that writes real ones.
import { invalidFormat, required } from "../validation/verdict.js"
import { attempt } from "../wire/attempt.js"
import type { Detail } from "../wire/detail.js"
import type { Format } from "../wire/format.js"
import { asArray, asObject, asText, type Json, type JsonObject } from "../wire/json.js"
import { defaultLimits } from "../wire/limits.js"
import { ownBodyOf } from "../wire/ownBody.js"
import { type Field, invalid, type Spec } from "../wire/spec.js"
import { writeResponse, type Written } from "../wire/writing/response.js"
import { type Components, schemaOfField } from "./components.js"
import { hasStatusOfKind, isInputKind } from "./descriptions.js"
import { literalsOf, resolve } from "./operation.js"
import { textMatching } from "./pattern.js"

const uuid = "6f1c2a9e-4b7d-4c3a-9e58-2d0b7a41c6f3"

// JSON Schema does not say what a string stands for, so these are tried in turn until the field decodes.
const texts = [
  "example",
  "1",
  "2030-01-01T00:00:00.000Z",
  "https://example.com/",
  "user@example.com",
  uuid,
  "true",
  "{}",
  "ZXhhbXBsZQ=="
]

const sampleText = (schema: JsonObject, fallback: string): string => {
  const pattern = asText(schema.pattern) ?? ""
  const fitted = (text: string) =>
    text.padEnd(Number(schema.minLength ?? 0), text.at(-1)).slice(0, Number(schema.maxLength ?? Infinity))
  const candidates = [schema.format === "uuid" ? uuid : fallback, ...texts, textMatching(pattern)].map(fitted)
  return candidates.find((text) => attempt(() => new RegExp(pattern).test(text))) ?? fallback
}

const sampleNumber = ({ minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf }: JsonObject): number => {
  const [low, high] = [
    Number(minimum ?? exclusiveMinimum ?? -Infinity),
    Number(maximum ?? exclusiveMaximum ?? Infinity)
  ]
  const step = Math.abs(Number(multipleOf ?? 1))
  const candidates = [
    step,
    Math.ceil(low / step) * step,
    (Math.floor(low / step) + 1) * step,
    (Math.ceil(high / step) - 1) * step,
    (low + high) / 2
  ]
  return (
    candidates.find(
      (n) => Number.isFinite(n) && n >= low && n <= high && n !== exclusiveMinimum && n !== exclusiveMaximum
    ) ?? step
  )
}

const maxDepth = 6

const sample = (json: Json | undefined, components: Components, text: string, depth = 0): Json => {
  const schema = resolve(json, components)
  const inner = (each: Json | undefined) => sample(each, components, text, depth + 1)
  const given = [asArray(schema.examples)[0], schema.default, literalsOf(schema)[0]].find((each) => each !== undefined)
  if (given !== undefined) return given
  if (depth > 2 * maxDepth) return null
  const alternatives = asArray(schema.anyOf ?? schema.oneOf)
  // Deep down the last alternative is taken, which in a recursive type is usually the one that ends it.
  if (alternatives.length > 0) return inner(alternatives.at(depth < maxDepth ? 0 : -1))
  switch ([schema.type].flat()[0]) {
    case "number":
    case "integer":
      return sampleNumber(schema)
    case "boolean":
      return true
    case "null":
      return null
    case "array": {
      const items = asArray(schema.prefixItems).map(inner)
      const length = Math.max(
        Number(schema.minItems ?? 0),
        asObject(schema.items) && depth < 3 && schema.maxItems !== 0 ? 1 : 0
      )
      while (items.length < length) items.push(inner(schema.items))
      return items
    }
    case "object":
      return Object.fromEntries(
        asArray(schema.required).map((key) => [key, inner(asObject(schema.properties)?.[String(key)])])
      )
    default:
      return sampleText(schema, text)
  }
}

export const exampleValue = (field: Field): unknown => {
  const components: Components = {}
  const schema = schemaOfField(field, components)
  const likely = /e-?mail/i.test(field.key) ? ["user@example.com"] : /(^i|I)d$/.test(field.key) ? ["42"] : []
  const values = [...likely, ...texts].map((text) => field.decode(sample(schema, components, text)))
  return values.find((value) => value !== invalid)
}

const missingEmail: Detail = { domain: "request.body", field: "email", code: required.code, reason: required.reason }

const badDate: Detail = {
  domain: "request.body",
  field: "date",
  code: invalidFormat.code,
  reason: invalidFormat.reason
}

/** The details of a request with two wrong inputs. */
export const inputDetails: ReadonlyArray<Detail> = [
  missingEmail,
  { domain: "request.body", field: "items[0].quantity", code: "out_of_range", reason: "Must be at least 1" }
]

/** An error whose remedy is to correct the fields that its details name has some in its example. */
const exampleDetails = (spec: Spec): ReadonlyArray<Detail> =>
  spec.exampleDetails ??
  (spec.remedy === undefined && isInputKind(spec.kind) && hasStatusOfKind(spec) && !ownBodyOf(spec)
    ? [spec.kind === "InvalidFormat" ? badDate : missingEmail]
    : [])

const sendsRetryAfter = (spec: Spec): boolean => spec.status === 429 || spec.status === 503

/** A response that an error of this class could give, written by the same code as a real one. */
export const exampleResponse = (spec: Spec, format: Format): Written =>
  writeResponse(
    {
      spec,
      status: spec.status,
      message: spec.defaultMessage,
      details: exampleDetails(spec),
      values: Object.fromEntries(spec.fields.map((field) => [field.name, exampleValue(field)])),
      retryAfterMillis: sendsRetryAfter(spec) ? 30_000 : undefined,
      forwarded: false
    },
    { format, limits: defaultLimits, requestId: uuid, allow: ["GET", "HEAD"] }
  )
