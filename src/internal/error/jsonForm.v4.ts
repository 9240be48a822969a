// An error has no `Redactable` form on Effect 4. `Formatter.format` and `formatJson` ask for that form outside loggers
// too, and `Schema.Defect` and the messages of a SchemaError would send whatever it showed.
import { publicMembers } from "./equality.js"
import type { ApiError } from "./model.js"

export const jsonMembers = {
  /** The public members only, so that an error which is serialised by accident gives nothing away. */
  toJSON(this: ApiError): object {
    return publicMembers(this)
  }
}
