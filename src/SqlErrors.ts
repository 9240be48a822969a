/**
 * Transactions whose SQL failures are our errors.
 *
 * @module
 */
import { causeOf, leavesOf } from "#adapter/cause.js"
import { SqlClient, type SqlError, withTransaction } from "#adapter/sql.js"
import { kindOfSqlError } from "#core/sqlKinds.js"
import * as Effect from "effect/Effect"
import { isTagged } from "effect/Predicate"
import * as Errors from "./Errors.js"
import { causeChain } from "./errors/algebra.js"
import type { Leaf } from "./adapters/leaf.js"
import { mendLibsql } from "./features/sql/libsql.js"
import { isApiError } from "./errors/model.js"
import { wrapsForeign } from "./errors/history.js"

/** What an SQL failure can become. A bound API declares `Unknown` by itself; the endpoint declares the others. */
export type Classified =
  | Errors.AlreadyExists
  | Errors.Aborted
  | Errors.FailedPrecondition
  | Errors.Unavailable
  | Errors.Unknown

/** An SqlError, also one that `withContext` has wrapped. */
const isSqlFailure = (u: unknown): boolean => isTagged(isApiError(u) && wrapsForeign(u) ? u.cause : u, "SqlError")

/**
 * The error for an SQL failure, which stays its private cause. A unique violation is `AlreadyExists`; a serialization
 * failure, a deadlock or a busy database is `Aborted`; a foreign key violation is `FailedPrecondition`; a lost
 * connection is `Unavailable`; anything else is `Unknown`. It also serves as the layer's `map`.
 *
 * @example
 * sql`INSERT INTO users ${sql.insert(user)}`.pipe(Effect.mapError(SqlErrors.classify))
 */
export const classify = (error: unknown): Classified => {
  const chain = causeChain(error)
  const kind = chain.some(isSqlFailure) ? kindOfSqlError(chain) : undefined
  return new Errors[kind ?? "Unknown"]({
    cause: error,
    details: isApiError(error) && wrapsForeign(error) ? error.details : undefined
  })
}

/** The effect of {@link transaction} and {@link readOnly}. */
export type InTransaction<A, E, R> = Effect.Effect<A, Exclude<E, SqlError> | Classified, R | SqlClient>

/**
 * Runs an effect in a transaction. It commits on success, and rolls back on any failure, defect or interruption. A
 * failed COMMIT is a failure. Inside another transaction it is a savepoint.
 *
 * @example
 * handlers.handle("place", ({ payload }) => SqlErrors.transaction(placeOrder(payload)))
 */
export const transaction = <A, E, R>(effect: Effect.Effect<A, E, R>): InTransaction<A, E, R> =>
  Effect.flatMap(SqlClient, (sql) => {
    mendLibsql(sql)
    // A failed COMMIT or ROLLBACK arrives as a defect. Only the effect's own defects are to stay defects.
    let own: ReadonlyArray<unknown> = []
    const watched = Effect.onError(effect, (cause) =>
      Effect.sync(() => void (own = leavesOf(cause).map((leaf) => leaf.value)))
    )
    const classified = (leaf: Leaf): Leaf =>
      isSqlFailure(leaf.value) && (leaf._tag === "Fail" || !own.includes(leaf.value))
        ? { _tag: "Fail", value: classify(leaf.value) }
        : leaf
    return Effect.matchCauseEffect(withTransaction(sql, watched), {
      onSuccess: Effect.succeed,
      // Every SqlError has just been replaced, which the compiler cannot see.
      onFailure: (cause) =>
        Effect.failCause(causeOf(leavesOf(cause).map(classified))) as Effect.Effect<
          never,
          Exclude<E, SqlError> | Classified
        >
    })
  })

/** SQLite's switch belongs to the connection, so it has to be put back. */
const queryOnly = <A, E, R>(sql: SqlClient, effect: Effect.Effect<A, E, R>): Effect.Effect<A, E | SqlError, R> =>
  Effect.acquireUseRelease(
    Effect.tap(sql.unsafe("PRAGMA query_only").values, () => sql.unsafe("PRAGMA query_only = 1")),
    () => effect,
    (before) => Effect.orDie(sql.unsafe(`PRAGMA query_only = ${Number(before[0]?.[0])}`))
  )

const finished = Symbol("finished")

/**
 * Runs an effect in a transaction in which the database refuses every write, on PostgreSQL and SQLite. A write is the
 * server's own fault, and so a 500.
 */
export const readOnly = <A, E, R>(effect: Effect.Effect<A, E, R>): InTransaction<A, E, R> =>
  Effect.flatMap(SqlClient, (sql) => {
    const guarded: Effect.Effect<A, E | SqlError, R> = sql.onDialectOrElse({
      pg: () => Effect.flatMap(sql.unsafe("SET TRANSACTION READ ONLY"), () => effect),
      sqlite: () => queryOnly(sql, effect),
      orElse: () => Effect.die(new Error("SqlErrors.readOnly works on PostgreSQL and SQLite only."))
    })
    // It always ends in a rollback: in a savepoint, that is what lets the transaction around it write again.
    let result: A
    const rolledBack = transaction(
      Effect.flatMap(guarded, (value) => {
        result = value
        return Effect.fail(finished)
      })
    )
    return Effect.matchCauseEffect(rolledBack, {
      onSuccess: Effect.succeed,
      onFailure: (cause) => {
        const rest = leavesOf(cause).filter((leaf) => leaf.value !== finished)
        return rest.length === 0
          ? Effect.succeed(result)
          : (Effect.failCause(causeOf(rest)) as InTransaction<never, E, never>)
      }
    })
  })
