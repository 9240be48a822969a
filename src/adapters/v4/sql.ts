import type * as Effect from "effect/Effect"
import type { SqlClient } from "effect/sql/SqlClient"
import type { SqlError } from "effect/sql/SqlError"

export { SqlClient } from "effect/sql/SqlClient"
export type { SqlError }

/** Effect 4 notices by itself when PostgreSQL answers COMMIT with a rollback. */
export const withTransaction = <A, E, R>(
  sql: SqlClient,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E | SqlError, R> => sql.withTransaction(effect)
