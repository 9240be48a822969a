import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Client from "effect/sql/SqlClient"
import type { SqlClient } from "effect/sql/SqlClient"
import type { Connection } from "effect/sql/SqlConnection"
import { SqlError, UnknownError } from "effect/sql/SqlError"
import { CurrentTransformer } from "effect/sql/Statement"
import * as Stream from "effect/Stream"

export { SqlClient } from "effect/sql/SqlClient"
export type { Connection, SqlError }

/** What `sql.withTransaction` keeps in the context of a transaction. Each statement in it runs on this connection. */
export type StockTransaction = readonly [connection: Connection, depth: number]

export const makeSqlError = (message: string, cause: unknown): SqlError =>
  new SqlError({ reason: new UnknownError({ message, cause }) })

export const makeTimeout = (message: string, cause: unknown): Error =>
  Object.assign(new Cause.TimeoutError(message), { cause })

export const currentTransaction = (sql: SqlClient): Effect.Effect<StockTransaction | undefined> =>
  Effect.map(Effect.serviceOption(sql.transactionService), Option.getOrUndefined)

/** The libsql client of Effect 4 takes its connection back after a transaction. */
export const losesInMemoryDatabase = (_sql: SqlClient): boolean => false

export const provideTransaction = <A, E>(
  effect: Effect.Effect<A, E>,
  sql: SqlClient,
  transaction: StockTransaction
): Effect.Effect<A, E> => Effect.provideService(effect, sql.transactionService, transaction)

export const withTransformerDisabled = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provideService(effect, CurrentTransformer, undefined)

/** `SqlModel` keeps an SqlError in the error channel. */
export const repositoriesDie: boolean = false

/** The SQLite drivers of Effect 4 roll back in `onCommitFailure`. */
export const leavesFailedCommitOpen = (_sql: SqlClient): boolean => false

// Releases before 4.0.6 lack it, and a bundler refuses to import a name that is missing.
const beginTransaction = (): typeof Client.BeginTransaction | undefined => Reflect.get(Client, "BeginTransaction")

/** The statement that the user has asked `sql.withTransaction` to begin with. */
export const beginStatement: Effect.Effect<string | undefined> = Effect.withFiber((fiber) => {
  const reference = beginTransaction()
  return Effect.succeed(reference && fiber.getRef(reference))
})

/** On SQLite, drivers begin with the write lock, which a transaction that only reads must not wait for. */
export const withTransaction = <A, E, R>(
  sql: SqlClient,
  effect: Effect.Effect<A, E, R>,
  readOnly: boolean
): Effect.Effect<A, E | SqlError, R> => {
  const reference = beginTransaction()
  const isSqlite = sql.onDialectOrElse({ sqlite: () => true, orElse: () => false })
  if (!readOnly || !isSqlite || reference === undefined) return sql.withTransaction(effect)
  return Effect.flatMap(beginStatement, (given) =>
    sql
      .withTransaction(Effect.provideService(effect, reference, given))
      .pipe(Effect.provideService(reference, given ?? "BEGIN"))
  )
}

/** Effect 4 sends a batch after a short delay and does not wait for sibling fibers, so nothing can block here. */
export const withOwnBatches = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => effect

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
