/** Gets between a transaction of `SqlClient` and its connection, which is done in the same way on both versions. */
import * as Effect from "effect/Effect"
import { requireAssumptions } from "../compat/assumptions.js"
import {
  type Connection,
  currentTransaction,
  type StockTransaction,
  provideTransaction,
  type SqlClient,
  type SqlError,
  withTransformerDisabled
} from "./sqlClient.js"
import { savepointIn } from "./statements.js"

type Send = Effect.Effect<unknown, SqlError>

/** Takes the place of a statement. `send` would run it. */
export type Intercept = (text: string, send: Send) => Send

const namesOf = (object: object | null): ReadonlyArray<string> =>
  object === null ? [] : [...Object.getOwnPropertyNames(object), ...namesOf(Object.getPrototypeOf(object))]

/** The methods that send one statement. They are found by name, so that one which a later Effect adds is included. */
const statementMethods = (connection: Connection) =>
  namesOf(connection).filter((name) => /^execute(?!Stream$|Batch$)/.test(name))

/** A connection whose statements go to `intercept`. It inherits from the real one, whose members drivers read. */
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
const tryNesting = (sql: SqlClient, connection: Connection) =>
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

// The copies of one client share `reserve`.
const prefixes = new WeakMap<SqlClient["reserve"], string | undefined>()

/** What the names of a driver's savepoints start with, or `undefined` if it nests by other means. It is tried once. */
export const savepointPrefix = (sql: SqlClient, connection: Connection): Effect.Effect<string | undefined> =>
  Effect.gen(function* () {
    if (prefixes.has(sql.reserve)) return prefixes.get(sql.reserve)
    const { controls, statements, hasFailed } = yield* tryNesting(sql, connection)
    const prefix = /^(\D+)1$/.exec(savepointIn(controls[0] ?? "")?.name ?? "")?.[1]
    // Durable Objects nest through their storage, and their driver refuses any connection but its own.
    if (controls.length > 0 || (!hasFailed && statements.length === 0)) {
      yield* requireAssumptions("SqlErrors", [
        { that: "a statement runs on the connection in its context", holds: () => statements.length > 0 },
        { that: "a nested transaction makes a numbered savepoint", holds: () => prefix !== undefined }
      ])
    }
    prefixes.set(sql.reserve, prefix)
    return prefix
  })
