// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Effect } from "effect/Effect"
import type { Scope } from "effect/Scope"
import type { Stream } from "effect/Stream"
import type { Satisfies } from "../compat/versions.js"
import type * as Sql from "./sqlClient.js"

interface Twins {
  readonly sqlClient: {
    SqlClient: { readonly key: string }
    makeSqlError: (message: string, cause: unknown) => Sql.SqlError
    makeTimeout: (message: string, cause: unknown) => Error
    yieldNow: Effect<void>
    repositoriesDie: boolean
    leavesFailedCommitOpen: (sql: Sql.SqlClient) => boolean
    beginStatement: Effect<string | undefined>
    provideTransaction: <A, E>(
      effect: Effect<A, E>,
      sql: Sql.SqlClient,
      transaction: Sql.StockTransaction
    ) => Effect<A, E>
    withTransformerDisabled: <A, E, R>(effect: Effect<A, E, R>) => Effect<A, E, R>
    withOwnBatches: <A, E, R>(effect: Effect<A, E, R>) => Effect<A, E, R>
    currentTransaction: (sql: Sql.SqlClient) => Effect<Sql.StockTransaction | undefined>
    withTransaction: <A, E, R>(
      sql: Sql.SqlClient,
      effect: Effect<A, E, R>,
      readOnly: boolean
    ) => Effect<A, E | Sql.SqlError, R>
    losesInMemoryDatabase: (sql: Sql.SqlClient) => boolean
    aroundFirstPull: <A>(
      stream: Stream<A, Sql.SqlError>,
      around: <X>(first: Effect<X, never, Scope>) => Effect<X, Sql.SqlError, Scope>
    ) => Stream<A, Sql.SqlError>
  }
}

export type ThisVersion = Satisfies<{ sqlClient: typeof Sql }, Twins>
