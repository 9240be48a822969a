import { type Format, type SchemaInput, sentCode } from "../wire/format.js"
import { keyIn } from "../wire/formats/tagged.js"
import { asArray, asObject, isObject, type Json, type JsonObject } from "../wire/json.js"
import { type Field, isBodyField, type Spec } from "../wire/spec.js"
import { type Components, nameIn, schemaOfField } from "./components.js"

/** An endpoint, as the documents that describe an API need it. */
export interface Operation {
  /** The operationId. */
  readonly id: string
  readonly method: string
  /** As the router spells it: `/users/:id`. */
  readonly path: string
  /** Excluded from the OpenAPI document, and so from the reference too. */
  readonly hidden: boolean
  /** The errors that it declares, then those that any such endpoint can give. */
  readonly specs: ReadonlyArray<Spec>
}

/** The JSON Schema of an error's body in a format. */
export const bodySchema = (
  spec: Spec,
  format: Format,
  components: Components,
  component: SchemaInput["component"]
): JsonObject => {
  const fields = spec.fields.filter(isBodyField)
  return format.schema({
    type: spec,
    fields: Object.fromEntries(fields.map((field) => [keyIn(format, spec, field), schemaOfField(field, components)])),
    required: fields.filter((field) => field.required).map((field) => keyIn(format, spec, field)),
    component
  })
}

/** A schema with what its `$ref` and `allOf` say merged into it. */
export const resolve = (schema: Json | undefined, components: Components, depth = 0): JsonObject => {
  const { $ref, allOf, ...own } = asObject(schema) ?? {}
  const name = nameIn($ref)
  const referred = depth > 8 ? [] : [name && components[name], ...asArray(allOf)]
  return Object.assign({}, ...referred.filter(isObject).map((each) => resolve(each, components, depth + 1)), own)
}

export const literalsOf = (schema: JsonObject): ReadonlyArray<Json> =>
  schema.const === undefined ? asArray(schema.enum) : [schema.const]

const typeOf = ({ type }: JsonObject) => (type === "integer" ? "number" : type)

const areDisjoint = (a: JsonObject, b: JsonObject): boolean =>
  (typeof typeOf(a) === "string" && typeof typeOf(b) === "string" && typeOf(a) !== typeOf(b)) ||
  (literalsOf(a).length > 0 &&
    literalsOf(b).length > 0 &&
    !literalsOf(a).some((value) => literalsOf(b).includes(value)))

/** Whether a body that has only fields and no code, as in the format `craftgo`, could fit both errors. */
const fieldsOverlap = (a: Spec, b: Spec): boolean => {
  const components: Components = {}
  const schemaOf = (field: Field) => resolve(schemaOfField(field, components), components)
  const shared = (field: Field, other: Spec) => {
    const twin = other.fields.find((each) => isBodyField(each) && each.key === field.key)
    return twin !== undefined && !areDisjoint(schemaOf(field), schemaOf(twin))
  }
  const fitsInto = (one: Spec, other: Spec) =>
    one.fields.every((field) => !isBodyField(field) || !field.required || shared(field, other))
  return fitsInto(a, b) && fitsInto(b, a) && a.fields.some((field) => isBodyField(field) && shared(field, b))
}

/** Whether a client could take one of these errors for the other, in this format. */
export const lookAlike = (a: Spec, b: Spec, format: Format): boolean => {
  if (a.status !== b.status || (a.ready && b.ready)) return false
  const [codeA, codeB] = [sentCode(format, a), sentCode(format, b)]
  if (codeA !== undefined || codeB !== undefined) return codeA === codeB
  if (a.ready || b.ready) return false
  // A format that gives a code to an error without fields tells the others apart by their fields.
  return sentCode(format, { ...a, fieldKeys: [] }) === undefined || fieldsOverlap(a, b)
}

/** Throws if a client could not tell which of two errors of an endpoint it got. */
export const refuseLookAlikes = ({ method, path, specs }: Operation, format: Format): void => {
  // Only errors of one status and code can look alike, and an endpoint may declare hundreds.
  const seen = new Map<string, ReadonlyArray<Spec>>()
  for (const spec of specs) {
    const key = `${spec.status} ${sentCode(format, spec)}`
    const earlier = seen.get(key) ?? []
    const twin = earlier.find((other) => lookAlike(other, spec, format))
    if (twin !== undefined) {
      throw new Error(
        `HttpErrors.api: ${twin.tag} and ${spec.tag} of ${method} ${path} look the same in the format "${format.name}", ` +
          "so a client could not tell them apart. Give them different codes, statuses or fields, or use a format that sends the code."
      )
    }
    seen.set(key, [...earlier, spec])
  }
}
