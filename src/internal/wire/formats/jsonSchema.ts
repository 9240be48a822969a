import type { SchemaInput } from "../format.js"
import { type Json, type JsonObject, unlessEmpty } from "../json.js"

export const string: JsonObject = { type: "string" }

const anyObject: JsonObject = { type: "object", additionalProperties: true }

export const stringMap: JsonObject = { type: "object", additionalProperties: string }

export const constant = (value: string | number): JsonObject => ({
  type: typeof value === "string" ? "string" : "integer",
  const: value
})

export const array = (items: JsonObject): JsonObject => ({ type: "array", items })

type Properties = Readonly<Record<string, Json | undefined>>

const defined = (properties: Properties) => Object.entries(properties).filter(([, schema]) => schema !== undefined)

export const object = (required: Properties, optional: Properties = {}): JsonObject => ({
  type: "object",
  properties: Object.fromEntries([...defined(required), ...defined(optional)]),
  ...(defined(required).length > 0 && { required: defined(required).map(([key]) => key) })
})

/** An error's body fields, split into those that are always present and the others. */
export const fieldProperties = (
  { fields, required }: SchemaInput,
  keep: (key: string) => boolean = () => true
): readonly [required: Properties, optional: Properties] => {
  const pick = (isRequired: boolean) =>
    Object.fromEntries(Object.entries(fields).filter(([key]) => keep(key) && required.includes(key) === isRequired))
  return [pick(true), pick(false)]
}

/** One member that holds an error's body fields, required if any of them is. */
export const fieldsMember = (
  name: string,
  [required, optional]: readonly [Properties, Properties]
): readonly [required: Properties, optional: Properties] => {
  const member = unlessEmpty({ ...required, ...optional }) ? { [name]: object(required, optional) } : {}
  return unlessEmpty(required) ? [member, {}] : [{}, member]
}

export const detailProperties: Properties = {
  domain: string,
  code: string,
  description: string,
  field: string,
  reason: string,
  meta: anyObject
}

export const detailList = ({ component }: SchemaInput): JsonObject =>
  array(component("ErrorDetail", object({}, detailProperties)))
