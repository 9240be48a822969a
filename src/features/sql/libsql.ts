import { hasProperty } from "effect/Predicate"

interface Transaction {
  executeMultiple(sql: string): Promise<void>
  close(): void
}

interface Client {
  readonly protocol: string
  transaction(mode?: string): Promise<Transaction>
}

const isClient = (u: unknown): u is Client => hasProperty(u, "transaction") && hasProperty(u, "protocol")

// `executeMultiple` finalises a statement that fails. The driver's own BEGIN and COMMIT leave it holding a lock on the
// file until it is garbage collected.
const beginOnFile = async (begin: Client["transaction"], mode = "write"): Promise<Transaction> => {
  const transaction = await begin(mode === "write" ? "deferred" : mode)
  // Closing rolls back, and unlike `rollback` it does not mind if SQLite already has.
  const rollback = async () => transaction.close()
  if (mode === "write") {
    await transaction
      .executeMultiple("COMMIT; BEGIN IMMEDIATE")
      .catch((error) => rollback().then(() => Promise.reject(error)))
  }
  return Object.assign(transaction, { rollback, commit: () => transaction.executeMultiple("COMMIT").finally(rollback) })
}

/** Effect 3's client never frees its lock when BEGIN fails, so the failure is put off to the first statement. */
const refused = (error: unknown) => {
  const fail = () => Promise.reject(error)
  return { execute: fail, executeMultiple: fail, batch: fail, commit: fail, rollback: async () => {}, close: () => {} }
}

const mended = new WeakSet<Client>()

/** Makes an SQL client on libsql usable again after a failed BEGIN or COMMIT. Any other is left alone. */
export const mendLibsql = (sql: object): void => {
  const client = hasProperty(sql, "sdk") ? sql.sdk : undefined
  if (!isClient(client) || mended.has(client)) return
  mended.add(client)
  const begin = client.transaction.bind(client)
  client.transaction = (mode) => (client.protocol === "file" ? beginOnFile(begin, mode) : begin(mode)).catch(refused)
}
