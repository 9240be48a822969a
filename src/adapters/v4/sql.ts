import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { SqlClient } from "effect/sql/SqlClient"
import type { Connection } from "effect/sql/SqlConnection"
import { SqlError, UnknownError } from "effect/sql/SqlError"
import * as Stream from "effect/Stream"

export { getCurrent as runningFiber } from "effect/Fiber"
export { SqlClient } from "effect/sql/SqlClient"
export type { Connection, SqlError }

/** What the platform keeps in the context of a transaction. Each statement in it runs on this connection. */
export type PlatformTransaction = readonly [connection: Connection, depth: number]

export const makeSqlError = (message: string, cause: unknown): SqlError =>
  new SqlError({ reason: new UnknownError({ message, cause }) })

export const makeTimeout = (message: string, cause: unknown): Error =>
  Object.assign(new Cause.TimeoutError(message), { cause })

export const makeKey = <Service>(name: string) => Context.Service<Service>(name)

export const currentTransaction = (sql: SqlClient): Effect.Effect<PlatformTransaction | undefined> =>
  Effect.map(Effect.serviceOption(sql.transactionService), Option.getOrUndefined)

/** The libsql client of Effect 4 takes its connection back after a transaction. */
export const forgetsItsMemory = (_sql: SqlClient): boolean => false

// The key of `SqlClient.BeginTransaction`, which releases before 4.0.6 do not export.
const BeginTransaction = makeKey<string | undefined>("effect/sql/SqlClient/BeginTransaction")

/** On SQLite, drivers begin with the write lock, which a transaction that only reads must not wait for. */
export const withTransaction = <A, E, R>(
  sql: SqlClient,
  effect: Effect.Effect<A, E, R>,
  readOnly: boolean
): Effect.Effect<A, E | SqlError, R> => {
  if (!readOnly || !sql.onDialectOrElse({ sqlite: () => true, orElse: () => false })) return sql.withTransaction(effect)
  return Effect.flatMap(Effect.serviceOption(BeginTransaction), (given) =>
    sql
      .withTransaction(Effect.provideService(effect, BeginTransaction, Option.getOrUndefined(given)))
      .pipe(Effect.provideService(BeginTransaction, Option.getOrUndefined(given) ?? "BEGIN"))
  )
}

export { yieldNow } from "effect/Effect"

/** Puts `around` around the start of a stream and the wait for its first rows. */
export const aroundFirstPull = <A>(
  stream: Stream.Stream<A, SqlError>,
  around: <X>(first: Effect.Effect<X, never, Scope.Scope>) => Effect.Effect<X, SqlError, Scope.Scope>
): Stream.Stream<A, SqlError> =>
  Stream.unwrap(
    Effect.map(
      around(
        Effect.flatMap(Stream.toPull(stream), (pull) => Effect.map(Effect.exit(pull), (first) => ({ pull, first })))
      ),
      ({ pull, first }) => {
        const pending = [first]
        return Stream.fromPull(Effect.succeed(Effect.suspend(() => pending.pop() ?? pull)))
      }
    )
  )
