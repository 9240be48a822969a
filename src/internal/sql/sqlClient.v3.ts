import { type SqlClient, TransactionConnection } from "@effect/sql/SqlClient"
import type { Connection } from "@effect/sql/SqlConnection"
import { SqlError } from "@effect/sql/SqlError"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as FiberId from "effect/FiberId"
import * as FiberRef from "effect/FiberRef"
import * as Option from "effect/Option"
import { hasProperty } from "effect/Predicate"
import * as RequestBlock from "effect/RequestBlock"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"

export { SqlClient } from "@effect/sql/SqlClient"
export { withTransformerDisabled } from "@effect/sql/Statement"
export type { Connection, SqlError }

/** What `sql.withTransaction` keeps in the context of a transaction. Each statement in it runs on this connection. */
export type StockTransaction = readonly [connection: Connection, depth: number]

export const makeSqlError = (message: string, cause: unknown): SqlError => new SqlError({ message, cause })

export const makeTimeout = (message: string, cause: unknown): Error =>
  Object.assign(new Cause.TimeoutException(message), { cause })

// This driver does not export its key.
const LibsqlTransaction = Context.GenericTag<StockTransaction>("@effect/sql-libsql/LibsqlClient/LibsqlTransaction")

const keyOf = (sql: SqlClient) =>
  (Symbol.for("@effect/sql-libsql/LibsqlClient") in sql ? LibsqlTransaction : TransactionConnection) as Context.Tag<
    unknown,
    StockTransaction
  >

export const currentTransaction = (sql: SqlClient): Effect.Effect<StockTransaction | undefined> =>
  Effect.map(Effect.serviceOption(keyOf(sql)), Option.getOrUndefined)

export const provideTransaction = <A, E>(
  effect: Effect.Effect<A, E>,
  sql: SqlClient,
  transaction: StockTransaction
): Effect.Effect<A, E> => Effect.provideService(effect, keyOf(sql), transaction)

/** The libsql client of Effect 3 gives its connection to a transaction for good, and a database in memory with it. */
export const losesInMemoryDatabase = (sql: SqlClient): boolean =>
  hasProperty(sql, "config") && hasProperty(sql.config, "url") && /^(file:)?:memory:/.test(String(sql.config.url))

/** `Model.makeRepository` and `Model.makeDataLoaders` call `Effect.orDie` on each statement. */
export const repositoriesDie: boolean = true

/** `SqlClient.make` sends no ROLLBACK after a failed COMMIT. libsql has transactions of its own. */
export const leavesFailedCommitOpen = (sql: SqlClient): boolean => keyOf(sql) !== LibsqlTransaction

/** Effect 3 has no `BeginTransaction`. */
export const beginStatement: Effect.Effect<string | undefined> = Effect.succeed(undefined)

export const withTransaction = <A, E, R>(
  sql: SqlClient,
  effect: Effect.Effect<A, E, R>,
  _readOnly: boolean
): Effect.Effect<A, E | SqlError, R> => sql.withTransaction(effect)

/**
 * With request caching, the fiber may await a request that is queued in the caller's batch. `Effect.blocked` lets that
 * batch run while the caller waits for the fiber.
 */
const awaitBesideBatch = <A, E>(fiber: Fiber.Fiber<A, E>): Effect.Effect<void> =>
  Effect.flatMap(Effect.timeoutOption(Effect.interruptible(Fiber.await(fiber)), 50), (exit) =>
    Option.isSome(exit) ? Effect.void : Effect.blocked(RequestBlock.empty, awaitBesideBatch(fiber))
  )

/**
 * Under `batching`, `Effect.request` waits until each sibling has made a request too, which one that waits for this
 * effect never does. The requests of a new fiber are batched among themselves only.
 */
export const withOwnBatches = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  // With `graft`, the fibers that the effect forks stay children of the calling fiber.
  Effect.transplant((graft) =>
    Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(Effect.forkDaemon(graft(restore(effect))), (fiber) =>
        FiberRef.get(FiberRef.currentRequestCacheEnabled).pipe(
          Effect.flatMap((isCached) => (isCached ? awaitBesideBatch(fiber) : Effect.void)),
          Effect.andThen(Fiber.await(fiber)),
          restore,
          Effect.catchAllCause((interruption) =>
            Effect.map(Fiber.interruptAs(fiber, FiberId.combineAll(Cause.interruptors(interruption))), (exit) =>
              Exit.isFailure(exit) ? exit : Exit.failCause(interruption)
            )
          ),
          Effect.tap(() => Fiber.inheritAll(fiber)),
          Effect.flatten
        )
      )
    )
  )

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
