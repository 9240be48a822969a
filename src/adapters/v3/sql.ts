import { makeWithTransaction, type SqlClient, TransactionConnection } from "@effect/sql/SqlClient"
import type { Connection } from "@effect/sql/SqlConnection"
import { SqlError } from "@effect/sql/SqlError"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import { hasProperty } from "effect/Predicate"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"

export { SqlClient } from "@effect/sql/SqlClient"
export { runningFiber } from "./fiber.js"
export type { Connection, SqlError }

/** What the platform keeps in the context of a transaction. Each statement in it runs on this connection. */
export type PlatformTransaction = readonly [connection: Connection, depth: number]

export const makeSqlError = (message: string, cause: unknown): SqlError => new SqlError({ message, cause })

export const makeTimeout = (message: string, cause: unknown): Error =>
  Object.assign(new Cause.TimeoutException(message), { cause })

export const makeKey = <Service>(name: string) => Context.GenericTag<Service>(name)

// This driver does not export its key.
const LibsqlTransaction = makeKey<PlatformTransaction>("@effect/sql-libsql/LibsqlClient/LibsqlTransaction")

const isDriver = (sql: SqlClient, typeId: string): boolean => Symbol.for(`@effect/${typeId}`) in sql

export const currentTransaction = (sql: SqlClient): Effect.Effect<PlatformTransaction | undefined> =>
  isDriver(sql, "sql-libsql/LibsqlClient")
    ? Effect.map(Effect.serviceOption(LibsqlTransaction), Option.getOrUndefined)
    : Effect.map(Effect.serviceOption(TransactionConnection), Option.getOrUndefined)

const configOf = (sql: SqlClient, name: string): unknown =>
  hasProperty(sql, "config") && hasProperty(sql.config, name) ? sql.config[name] : undefined

/** The libsql client of Effect 3 gives its connection to a transaction for good, and a database in memory with it. */
export const forgetsItsMemory = (sql: SqlClient): boolean => /^(file:)?:memory:/.test(String(configOf(sql, "url")))

const control = (connection: Connection, statement: string) =>
  Effect.asVoid(Effect.suspend(() => connection.executeUnprepared(statement, [], undefined)))

/** The transactions of sqlite-node as the platform makes them, but with a rollback after a failed COMMIT. */
const onSqliteNode = (sql: SqlClient) =>
  makeWithTransaction({
    transactionTag: TransactionConnection,
    spanAttributes: [...Object.entries(configOf(sql, "spanAttributes") ?? {}), ["db.system.name", "sqlite"]],
    acquireConnection: Effect.flatMap(Scope.make(), (scope) =>
      Scope.extend(sql.reserve, scope).pipe(
        Effect.onError((cause) => Scope.close(scope, Exit.failCause(cause))),
        Effect.map((connection) => [scope, connection] as const)
      )
    ),
    begin: (connection) => control(connection, "BEGIN"),
    // SQLite keeps the transaction open when COMMIT fails.
    commit: (connection) =>
      Effect.onError(control(connection, "COMMIT"), () => Effect.exit(control(connection, "ROLLBACK"))),
    rollback: (connection) => control(connection, "ROLLBACK"),
    savepoint: (connection, id) => control(connection, `SAVEPOINT effect_sql_${id}`),
    rollbackSavepoint: (connection, id) => control(connection, `ROLLBACK TO SAVEPOINT effect_sql_${id}`)
  })

export const withTransaction = <A, E, R>(
  sql: SqlClient,
  effect: Effect.Effect<A, E, R>,
  _readOnly: boolean
): Effect.Effect<A, E | SqlError, R> =>
  isDriver(sql, "sql-sqlite-node/SqliteClient") ? onSqliteNode(sql)(effect) : sql.withTransaction(effect)

export const yieldNow: Effect.Effect<void> = Effect.yieldNow()

/** Puts `around` around the start of a stream and the wait for its first rows. */
export const aroundFirstPull = <A>(
  stream: Stream.Stream<A, SqlError>,
  around: <X>(first: Effect.Effect<X, never, Scope.Scope>) => Effect.Effect<X, SqlError, Scope.Scope>
): Stream.Stream<A, SqlError> =>
  Stream.unwrapScoped(
    Effect.map(
      around(
        Effect.flatMap(Stream.toPull(stream), (pull) => Effect.map(Effect.exit(pull), (first) => ({ pull, first })))
      ),
      ({ pull, first }) => {
        const pending = [first]
        return Stream.repeatEffectChunkOption(Effect.suspend(() => pending.pop() ?? pull))
      }
    )
  )
