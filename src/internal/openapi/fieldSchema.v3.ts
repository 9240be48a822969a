// The JSON Schema of a field. It is not in the field's codec, so that
// a program which only defines errors bundles no JSON Schema generator.
import * as JSONSchema from "effect/JSONSchema"
import * as Option from "effect/Option"
import type * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import type { JsonObject } from "../wire/json.js"
import type { Field } from "../wire/spec.js"

/** Of several schemas with one identifier, the later ones get this and a number appended. */
const namesakeMark = "#"

/** The identifier of the schema that {@link jsonSchemaOf} has given this name. */
export const identifierOf = (name: string): string => name.replace(new RegExp(`${namesakeMark}\\d+$`), "")

/** A node of a schema, or anything else in it that has annotations, such as a property. */
const isNode = (u: unknown): u is AST.Annotated => typeof u === "object" && u !== null && "annotations" in u

/** A copy of a schema with no identifier twice, since `JSONSchema.make` would give both the first one's shape. */
const withDistinctIdentifiers = (root: AST.AST): AST.AST => {
  const counts = new Map<string, number>()
  const copies = new Map<unknown, unknown>()

  const annotationsOf = (node: AST.Annotated): AST.Annotations => {
    const identifier = Option.getOrUndefined(AST.getJSONIdentifier(node))
    if (identifier === undefined) return node.annotations
    const count = (counts.get(identifier) ?? 0) + 1
    counts.set(identifier, count)
    return count === 1
      ? node.annotations
      : { ...node.annotations, [AST.JSONIdentifierAnnotationId]: `${identifier}${namesakeMark}${count}` }
  }

  const copy = (u: unknown): unknown => {
    if (Array.isArray(u)) return u.map(copy)
    if (!isNode(u) && !(u instanceof AST.IndexSignature)) return u
    if (copies.has(u)) return copies.get(u)
    const made = Object.create(Object.getPrototypeOf(u))
    copies.set(u, made)
    const annotations = isNode(u) && { annotations: annotationsOf(u) }
    for (const [key, value] of Object.entries(u)) made[key] = key === "annotations" ? value : copy(value)
    // The target of `Schema.suspend` is not copied, since that might never end. It is replaced only if it has a copy.
    const suspended = u instanceof AST.Suspend && { f: () => copies.get(u.f()) ?? u.f() }
    return Object.assign(made, annotations, suspended)
  }

  return copy(root) as AST.AST
}

/** Named schemas that it refers to are added to `components`. Throws if the field has no JSON Schema. */
export const jsonSchemaOf = (field: Field, components: Record<string, JsonObject>): JsonObject => {
  const schema = JSONSchema.fromAST(withDistinctIdentifiers((field.struct() as Schema.Schema.Any).ast), {
    definitions: components as never,
    definitionPath: "#/components/schemas/",
    target: "openApi3.1"
  })
  return ("properties" in schema ? (schema.properties[field.schemaKey] ?? {}) : {}) as JsonObject
}
