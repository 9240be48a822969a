/**
 * Transactions whose SQL failures are our errors.
 *
 * @module
 */
import type * as Effect from "effect/Effect"
import type * as Errors from "./Errors.js"
import * as failures from "./internal/sql/failures.js"
import type { SqlClient, SqlError } from "./internal/sql/sqlClient.js"
import { inTransaction } from "./internal/sql/transaction.js"
import { type Violation, violationOf } from "./internal/sql/violation.js"

export type { Violation }

/** What an SQL failure can become. A bound API declares `Unknown` by itself; the endpoint declares the others. */
export type Classified =
  | Errors.AlreadyExists
  | Errors.Aborted
  | Errors.FailedPrecondition
  | Errors.Unavailable
  | Errors.Unknown

/**
 * The error for an SQL failure, which stays its private cause. It also serves as the layer's `map`.
 *
 * - A unique or exclusion violation is `AlreadyExists`, and a foreign key violation is `FailedPrecondition`.
 * - A serialization failure, a deadlock or a busy database is `Aborted`.
 * - A connection that cannot be made, or is lost inside a {@link transaction}, is `Unavailable`.
 * - A connection that is lost during any other statement is `Unknown` with the detail code `outcome_unknown`, since a
 *   driver does not say whether the statement wrote. Put reads in {@link readOnly} to make them retryable.
 * - A statement timeout is an `Unknown` around a timeout, which is answered with 504.
 * - Anything else is `Unknown`.
 *
 * @example
 * sql`INSERT INTO users ${sql.insert(user)}`.pipe(Effect.mapError(SqlErrors.classify))
 */
export const classify: (error: unknown) => Classified = failures.classify

/**
 * The names that the database gives for a violated unique or foreign key constraint, and `undefined` for any other
 * failure. It takes an SqlError or anything that has one as a cause, such as the error of {@link transaction}.
 *
 * PostgreSQL names the constraint, the table and the columns. For a unique key, MySQL names no columns, and SQLite no
 * constraint. For a foreign key, SQLite names nothing. The result never holds a value of the row.
 *
 * @example
 * SqlErrors.transaction(addUser(user)).pipe(
 *   Effect.mapError((error) => (SqlErrors.violation(error)?.columns.includes("email") ? new EmailTaken(user) : error))
 * )
 */
export const violation: (error: unknown) => Violation | undefined = violationOf

/** The effect of {@link transaction} and {@link readOnly}. */
export type InTransaction<A, E, R> = Effect.Effect<A, Exclude<E, SqlError> | Classified, R | SqlClient>

/**
 * Runs an effect in a transaction. Success means that every write of the effect is stored. Failure means that none is,
 * unless the error has the detail code `outcome_unknown`, as it does when the connection is lost during COMMIT.
 *
 * Inside another transaction it is a savepoint, and the other fibers of that transaction wait until it has ended.
 *
 * On Effect 3, whose repositories make a defect of an SqlError, a defect that {@link classify} knows becomes its error.
 *
 * @example
 * const placed = yield* SqlErrors.transaction(Effect.forEach(orders, placeOrder))
 */
export const transaction = <A, E, R>(
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, Exclude<E, SqlError> | Classified, R | SqlClient> => inTransaction(effect, { readOnly: false })

/**
 * Runs an effect in a transaction in which the database refuses every write, on PostgreSQL, MySQL and SQLite. A write
 * is the server's own fault, and so a 500. It fails where that cannot be enforced: on MySQL inside a transaction that
 * is not read-only, on a remote libsql server and in a Durable Object.
 *
 * @example
 * const report = yield* SqlErrors.readOnly(Effect.all({ totals, latestOrders }))
 */
export const readOnly = <A, E, R>(
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, Exclude<E, SqlError> | Classified, R | SqlClient> => inTransaction(effect, { readOnly: true })
