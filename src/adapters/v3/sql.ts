import type { SqlClient } from "@effect/sql/SqlClient"
import type { SqlError } from "@effect/sql/SqlError"
import * as Effect from "effect/Effect"

export { SqlClient } from "@effect/sql/SqlClient"
export type { SqlError }

/** After a statement has failed, PostgreSQL answers COMMIT with a silent rollback. Any other statement says so. */
export const withTransaction = <A, E, R>(
  sql: SqlClient,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E | SqlError, R> =>
  sql.withTransaction(
    sql.onDialectOrElse({ pg: () => Effect.tap(effect, sql.unsafe("SELECT 1")), orElse: () => effect })
  )
