/** Gets between a transaction of `SqlClient` and its connection, which is done in the same way on both versions. */
import * as Effect from "effect/Effect"
import {
  type Connection,
  currentTransaction,
  type StockTransaction,
  provideTransaction,
  type SqlClient,
  type SqlError,
  withTransformerDisabled
} from "./sqlClient.js"

type Send = Effect.Effect<unknown, SqlError>

/** Takes the place of a statement. `send` would run it. */
export type Intercept = (text: string, send: Send) => Send

const namesOf = (object: object | null): ReadonlyArray<string> =>
  object === null ? [] : [...Object.getOwnPropertyNames(object), ...namesOf(Object.getPrototypeOf(object))]

/** They are looked up, so that one which a later Effect adds does not get past. */
const statementMethods = (connection: Connection) =>
  namesOf(connection).filter((name) => /^execute(?!Stream$|Batch$)/.test(name))

/** It inherits from the driver's connection, because drivers also read members of their own from it. */
export const intercepted = (connection: Connection, intercept: Intercept): Connection => {
  const method =
    (name: string) =>
    (text: string, ...rest: ReadonlyArray<unknown>) => {
      const send: Send = Effect.suspend(() => Reflect.get(connection, name).call(connection, text, ...rest))
      return intercept(text, send)
    }
  // Without `executeBatch`, Effect 4 sends the statements of a batch one by one.
  const methods = [...statementMethods(connection).map((name) => [name, method(name)]), ["executeBatch", undefined]]
  return Object.assign(Object.create(connection), Object.fromEntries(methods))
}

/**
 * `SqlClient` has no hook around a statement, so the connection in its pair is exchanged. A new pair would not do:
 * Effect 4 finds a transaction's `afterCommit` callbacks by the pair, and fibers that run already hold the old one.
 */
export const exchange = (transaction: StockTransaction, connection: Connection): boolean =>
  Reflect.set(transaction, 0, connection)

/**
 * Runs a nested transaction of one statement on connections that only record, so the database gets nothing.
 * `controls` is what began and ended it, and `statements` is what reached the connection that was exchanged.
 */
export const tryNesting = (sql: SqlClient, connection: Connection) =>
  Effect.suspend(() => {
    const [controls, statements]: [Array<string>, Array<string>] = [[], []]
    const recorder = (texts: Array<string>) =>
      intercepted(connection, (text) => Effect.sync(() => (texts.push(text), [])))
    const nested = Effect.flatMap(currentTransaction(sql), (transaction) =>
      transaction !== undefined && exchange(transaction, recorder(statements)) ? sql`SELECT 1` : Effect.succeed([])
    )
    return provideTransaction(sql.withTransaction(nested), sql, [recorder(controls), 0]).pipe(
      withTransformerDisabled,
      Effect.withTracerEnabled(false),
      Effect.isFailure,
      Effect.map((hasFailed) => ({ controls, statements, hasFailed }))
    )
  })
