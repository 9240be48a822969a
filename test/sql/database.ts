// What the SQL tests share, on embedded databases here and on servers in test/databases.
import { causes } from "#harness"
import { logsInto, SqlClient } from "#harness-sql"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { Effect, Layer, ManagedRuntime } from "effect"
import { afterAll, beforeAll, beforeEach, onTestFinished } from "vitest"

export const query = (text) => Effect.flatMap(SqlClient, (sql) => sql.unsafe(text))
export const unprepared = (text) => Effect.flatMap(SqlClient, (sql) => sql.unsafe(text).unprepared)
export const insert = (id, email = `'${id}'`) => query(`INSERT INTO people VALUES (${id}, ${email})`)
export const ids = Effect.map(query("SELECT id FROM people ORDER BY id"), (rows) => rows.map(({ id }) => id))

/** The platform's own transaction. */
export const withTransaction = (effect) => Effect.flatMap(SqlClient, (sql) => sql.withTransaction(effect))

export const together = (...effects) => Effect.all(effects, { concurrency: "unbounded" })

/** "ok", or the tag of the error. */
export const outcome = Effect.match({ onSuccess: () => "ok", onFailure: (error) => error._tag })

/** A point that one fiber reaches and others wait for. */
export const signal = () => {
  let resolve
  const reached = new Promise((done) => (resolve = done))
  return { give: Effect.sync(() => resolve()), wait: Effect.promise(() => reached) }
}

const tables = (dialect) => [
  ...(dialect === "sqlite" ? ["PRAGMA foreign_keys = ON"] : []),
  ...["pets", "later", "people"].map((table) => `DROP TABLE IF EXISTS ${table}`),
  "CREATE TABLE people (id INTEGER PRIMARY KEY, email VARCHAR(50) NOT NULL, CONSTRAINT private_name UNIQUE (email))",
  "CREATE TABLE pets (owner INTEGER, FOREIGN KEY (owner) REFERENCES people (id) ON DELETE RESTRICT)",
  // MySQL has no deferred constraints, so its COMMIT cannot be made to fail in this way.
  `CREATE TABLE later (owner INTEGER, FOREIGN KEY (owner) REFERENCES people (id) ${dialect === "mysql" ? "" : "DEFERRABLE INITIALLY DEFERRED"})`
]

const clientOn = (layer) => {
  const logs = []
  const runtime = ManagedRuntime.make(Layer.merge(layer, logsInto(logs)))
  return {
    logs,
    close: () => runtime.dispose(),
    run: (effect) => runtime.runPromise(effect),
    failureOf: (effect) => runtime.runPromise(Effect.flip(effect)),
    leavesOf: async (effect) => causes.valuesOf((await runtime.runPromiseExit(effect)).cause)
  }
}

/** One more client, for the length of a test. */
export const connect = (layer) => {
  const client = clientOn(layer)
  onTestFinished(client.close)
  return client
}

/** Gives each test of the suite empty tables. `open` gives `{ layer, stop? }`, and whatever else its tests need. */
export const useDatabase = (dialect, open) => {
  const db = { dialect }
  let opened, client
  beforeAll(async () => {
    opened = await open()
    client = clientOn(opened.layer)
    Object.assign(db, opened)
    await client.run(Effect.forEach(tables(dialect), query))
  })
  beforeEach(() => client.run(Effect.forEach(["pets", "later", "people"], (table) => query(`DELETE FROM ${table}`))))
  afterAll(async () => {
    await client.close()
    await opened.stop?.()
  })
  return Object.assign(db, {
    run: (effect) => client.run(effect),
    failureOf: (effect) => client.failureOf(effect),
    leavesOf: (effect) => client.leavesOf(effect)
  })
}

/** Opens an SQLite file in a folder of its own. */
export const onFile = (layerOf) => () => {
  const folder = mkdtempSync(join(tmpdir(), "errdetail-sql-"))
  const file = join(folder, "test.db")
  return {
    layer: layerOf(file),
    another: (options?) => layerOf(file, options),
    stop: () => rmSync(folder, { recursive: true })
  }
}
