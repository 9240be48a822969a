// What the shared files need under another name on Effect 4. A project on one version imports these directly.
export { SqlClient } from "@effect/sql"
export { ApiError, Errors, Format, type HttpErrors } from "effect-errdetail"
export { SqlErrors } from "effect-errdetail/sql"
export { annotations as annotate } from "effect/Schema"
