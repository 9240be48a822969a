import { attempt } from "../wire/attempt.js"
import { asText, getKey, type JsonObject, setKey } from "../wire/json.js"
import type { Field } from "../wire/spec.js"
import { identifierOf, jsonSchemaOf } from "./fieldSchema.js"

/** The named schemas of an OpenAPI document. */
export type Components = Record<string, JsonObject>

export const refTo = (name: string): JsonObject => ({
  $ref: `#/components/schemas/${name.replaceAll("~", "~0").replaceAll("/", "~1")}`
})

/** The name of the component that a `$ref` points to. */
export const nameIn = (ref: unknown): string | undefined =>
  asText(ref)?.split("/").at(-1)?.replaceAll("~1", "/").replaceAll("~0", "~")

// Effect 3 gives `Schema.Unknown` and the like a fixed `$id`, and validators such as Ajv refuse one that comes twice.
const isEffectId = (key: string, value: unknown): boolean => key === "$id" && String(value).startsWith("/schemas/")

// Whether objects may have more members is a setting of the whole document, which a field's codec does not know.
const shapeOf = (schema: object): Map<string, unknown> =>
  new Map(
    Object.entries(schema).filter(
      ([key, value]) =>
        value !== undefined &&
        !isEffectId(key, value) &&
        !(key === "additionalProperties" && typeof value === "boolean")
    )
  )

/** Whether a schema of `ours` and one of `theirs` say the same, and so does all that they refer to. */
const areAlike = (ours: Components, ourName: string, theirs: Components, theirName: string): boolean => {
  const visited = new Set<string>()
  const named = (a = "", b = ""): boolean => {
    const pair = JSON.stringify([a, b])
    return visited.has(pair) || (visited.add(pair) && alike(getKey(ours, a), getKey(theirs, b)))
  }
  const alike = (a: unknown, b: unknown): boolean => {
    if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b
    const [left, right] = [shapeOf(a), shapeOf(b)]
    return (
      left.size === right.size &&
      [...left].every(([key, value]) =>
        key === "$ref" && asText(value) ? named(nameIn(value), nameIn(right.get(key))) : alike(value, right.get(key))
      )
    )
  }
  return named(ourName, theirName)
}

/**
 * The JSON Schema of a field, or one that takes anything if it has none. Named schemas that it refers to are added to
 * `components`; one whose name stands for another shape there gets a number, as in `Item2`.
 */
export const schemaOfField = (field: Field, components: Components): JsonObject => {
  const own: Components = {}
  const placed = new Map<string, string>()

  const place = (name: string, schema: JsonObject): string => {
    const identifier = identifierOf(name)
    for (let n = 1; ; n++) {
      const candidate = n === 1 ? identifier : `${identifier}${n}`
      const isFree = !Object.hasOwn(components, candidate)
      if (!isFree && !areAlike(own, name, components, candidate)) continue
      placed.set(name, candidate)
      if (isFree) {
        // The name is taken first, since the schemas that this one refers to may refer back to it.
        setKey(components, candidate, schema)
        setKey(components, candidate, withPlacedRefs(schema))
      }
      return candidate
    }
  }

  const withPlacedRefs = (schema: JsonObject): JsonObject =>
    JSON.parse(
      JSON.stringify(schema, (key, value) => {
        if (isEffectId(key, value)) return undefined
        const name = key === "$ref" ? nameIn(value) : undefined
        const target = name === undefined ? undefined : getKey(own, name)
        return name !== undefined && target ? refTo(placed.get(name) ?? place(name, target)).$ref : value
      })
    )

  return withPlacedRefs(attempt(() => jsonSchemaOf(field, own)) ?? {})
}
