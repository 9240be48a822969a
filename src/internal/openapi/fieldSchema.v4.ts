// The JSON Schema of a field. It is not in the field's codec, so that
// a program which only defines errors bundles no JSON Schema generator.
import * as JsonSchema from "effect/JsonSchema"
import * as Schema from "effect/Schema"
import { asObject, type JsonObject } from "../wire/json.js"
import type { Field } from "../wire/spec.js"

/** The identifier of the schema that {@link jsonSchemaOf} has given this name. Effect 4 numbers namesakes itself. */
export const identifierOf = (name: string): string => name

/** Named schemas that it refers to are added to `components`. Throws if the field has no JSON Schema. */
export const jsonSchemaOf = (field: Field, components: Record<string, JsonObject>): JsonObject => {
  const { schema, definitions } = Schema.toJsonSchemaDocument(field.struct() as Schema.Top)
  const document = JsonSchema.toMultiDocumentOpenApi3_1({ dialect: "draft-2020-12", schemas: [schema], definitions })
  Object.assign(components, document.definitions)
  return (asObject(document.schemas[0].properties)?.[field.schemaKey] ?? {}) as JsonObject
}
