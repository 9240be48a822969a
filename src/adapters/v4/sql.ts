import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { SqlClient } from "effect/sql/SqlClient"
import type { Connection } from "effect/sql/SqlConnection"
import { SqlError, UnknownError } from "effect/sql/SqlError"
import * as Stream from "effect/Stream"

export { makeUnsafe as makeSemaphore } from "effect/Semaphore"
export { SqlClient } from "effect/sql/SqlClient"
export type { Connection, SqlError }

/** What the platform keeps in the context of a transaction. Each statement in it runs on this connection. */
export type PlatformTransaction = readonly [connection: Connection, depth: number]

export const makeSqlError = (message: string, cause: unknown): SqlError =>
  new SqlError({ reason: new UnknownError({ message, cause }) })

export const makeTimeout = (message: string, cause: unknown): Error =>
  Object.assign(new Cause.TimeoutError(message), { cause })

export const makeKey = <Service>(name: string) => Context.Service<Service>(name)

/** For code that Effect calls, but that is no effect itself. */
export const serviceOfCurrentFiber = <Service>(key: Context.Key<Service, Service>): Service | undefined =>
  Option.getOrUndefined(Context.getOption(Fiber.getCurrent()?.context ?? Context.empty(), key))

export const withFiberId = <A, E, R>(f: (id: number) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber((fiber) => f(fiber.id))

export const currentTransaction = (sql: SqlClient): Effect.Effect<PlatformTransaction | undefined> =>
  Effect.map(Effect.serviceOption(sql.transactionService), Option.getOrUndefined)

/** The libsql client of Effect 4 takes its connection back after a transaction. */
export const forgetsItsMemory = (_sql: SqlClient): boolean => false

export const withTransaction = <A, E, R>(
  sql: SqlClient,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E | SqlError, R> => sql.withTransaction(effect)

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
