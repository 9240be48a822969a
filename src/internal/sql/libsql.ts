/**
 * The one patch of a driver. `@effect/sql-libsql` begins every transaction with the write lock and can keep that lock
 * after a failed BEGIN or COMMIT, and it has no option for either. So `transaction` of its libsql client is replaced.
 */
import * as Context from "effect/Context"
import * as Option from "effect/Option"
import { hasProperty } from "effect/Predicate"
import { contextOf, runningFiber } from "../compat/fiber.js"
import { StockCall } from "./guard.js"
import { losesInMemoryDatabase, type SqlClient } from "./sqlClient.js"

interface Transaction {
  execute(statement: unknown): Promise<unknown>
  executeMultiple(sql: string): Promise<unknown>
  close(): unknown
}

interface Client {
  readonly protocol: string
  execute(statement: unknown): Promise<unknown>
  transaction(mode?: string): Promise<Transaction>
}

type Begin = (mode: string) => Promise<Transaction>

const isClient = (u: unknown): u is Client => hasProperty(u, "transaction") && hasProperty(u, "protocol")

// `executeMultiple` finalises a statement that fails. The driver's own BEGIN and COMMIT leave it holding a lock on the
// file until it is garbage collected.
const beginOnFile = async (begin: Begin, mode: string): Promise<Transaction> => {
  const transaction = await begin(mode === "write" ? "deferred" : mode)
  // Closing rolls back, and unlike `rollback` it does not mind if SQLite already has.
  const rollback = async () => transaction.close()
  try {
    if (mode === "write") await transaction.executeMultiple("COMMIT; BEGIN IMMEDIATE")
  } catch (error) {
    // A statement outside a transaction has failed on this connection and was never finalised. For as long as we hold
    // the connection, libsql opens another for the next attempt.
    const isBlocked = String(error).endsWith("SQL statements in progress")
    return await (isBlocked ? beginOnFile(begin, mode) : Promise.reject(error)).finally(rollback)
  }
  return Object.assign(transaction, { rollback, commit: () => transaction.executeMultiple("COMMIT").finally(rollback) })
}

/** A transaction on the client's own connection, which is the only way to the database. */
const beginInMemory = async (client: Client) => {
  await client.execute("BEGIN")
  const execute = (statement: unknown) => client.execute(statement)
  // It fails only if SQLite has rolled back already.
  const rollback = () => execute("ROLLBACK").catch(() => {})
  const commit = () => execute("COMMIT").catch((error) => rollback().then(() => Promise.reject(error)))
  return { execute, executeMultiple: execute, commit, rollback, close: rollback }
}

/** Effect 3's client never frees its lock when BEGIN fails, so the failure is put off to the first statement. */
const failingTransaction = (error: unknown) => {
  const fail = () => Promise.reject(error)
  return { execute: fail, executeMultiple: fail, batch: fail, commit: fail, rollback: async () => {}, close: () => {} }
}

const isForReadOnly = (): boolean => {
  const fiber = runningFiber()
  return fiber !== undefined && Option.exists(Context.getOption(contextOf(fiber), StockCall), (each) => !!each.readOnly)
}

export const libsqlClientOf = (sql: SqlClient): Client | undefined =>
  hasProperty(sql, "sdk") && isClient(sql.sdk) ? sql.sdk : undefined

const patched = new WeakSet<Client>()

/**
 * Makes an SQL client on libsql usable again after a failed BEGIN or COMMIT, and has `readOnly` begin without the
 * write lock. Any other client is left alone.
 */
export const patchLibsql = (sql: SqlClient): void => {
  const client = libsqlClientOf(sql)
  if (client === undefined || patched.has(client)) return
  patched.add(client)
  const own = client.transaction.bind(client)
  const begin: Begin = (mode) => {
    if (losesInMemoryDatabase(sql)) return beginInMemory(client)
    return client.protocol === "file" ? beginOnFile(own, mode) : own(mode)
  }
  client.transaction = (mode = "write") => begin(isForReadOnly() ? "deferred" : mode).catch(failingTransaction)
}
