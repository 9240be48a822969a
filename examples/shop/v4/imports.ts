// What the shared files need under another name on Effect 3. A project on one version imports these directly.
export { ApiError, Errors, Format, type HttpErrors } from "effect-errdetail/v4"
export { SqlErrors } from "effect-errdetail/v4/sql"
export { annotate } from "effect/Schema"
export { SqlClient } from "effect/sql"
