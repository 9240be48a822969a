// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Satisfies } from "../compat/versions.js"
import type { JsonObject } from "../wire/json.js"
import type { Field } from "../wire/spec.js"
import type * as FieldSchema from "./fieldSchema.js"

interface Twins {
  readonly fieldSchema: {
    jsonSchemaOf: (field: Field, components: Record<string, JsonObject>) => JsonObject
    identifierOf: (name: string) => string
  }
}

export type ThisVersion = Satisfies<{ fieldSchema: typeof FieldSchema }, Twins>
