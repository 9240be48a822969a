// Runs each of programs.ts through `sql.withTransaction` and through SqlErrors, and compares all that can be seen.
import { causes, version } from "#harness"
import { SqlClient } from "#harness-sql"
import { readFileSync } from "node:fs"
import { Cause, Effect, Exit } from "effect"
import { ApiError } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { describe, expect, it } from "vitest"
import { ids, query, withTransaction } from "./database.js"
import { different, same } from "./programs.js"

const stock = { transaction: withTransaction, readOnly: withTransaction }

/** The first column of the table of differences in the manual. */
const documented = () => {
  const page = readFileSync(new URL("../../docs/sql.md", import.meta.url), "utf8")
  const [, section] = /^## Differences from .*\n([^]*?)^## /m.exec(page)
  return [...section.matchAll(/^\| (.*?) \|/gm)].slice(1).map(([, first]) => first)
}

/** An SqlError goes by the name of its class, so that to classify it is no difference. */
const nameOf = (error) => {
  const { _tag = String(error), details = [] } = error._tag === "SqlError" ? SqlErrors.classify(error) : error
  return [_tag, ...details.map(({ code }) => code)].join(" ")
}

const resultOf = (exit) => {
  if (Exit.isSuccess(exit)) return exit.value ?? "ok"
  const isDefect = (Cause.hasDies ?? Cause.isDie)(exit.cause)
  return `${isDefect ? "defect" : "failure"} ${causes.valuesOf(exit.cause).map(nameOf).join(", ")}`
}

/** What a connection can be left with. */
const leftBehind = {
  pg: query(`SELECT current_setting('transaction_read_only') AS read_only,
    (SELECT count(*)::int FROM pg_locks WHERE locktype = 'advisory') AS locks`),
  // MariaDB 10 has only the names with tx_, and MySQL 8 only those with transaction_.
  mysql: Effect.map(query("SHOW VARIABLES WHERE Variable_name REGEXP '^(tx_|transaction_|autocommit)'"), (rows) =>
    ["read_only", "isolation", "autocommit"].map(
      (name) => rows.find(({ Variable_name }) => Variable_name.endsWith(name)) ?? expect.fail(`No variable for ${name}`)
    )
  ),
  sqlite: query("PRAGMA query_only")
}

const observe = (db, program, transactions) =>
  Effect.gen(function* () {
    yield* Effect.forEach(["pets", "later", "people"], (table) => query(`DELETE FROM ${table}`))
    const callbacks = []
    const note = (name) => Effect.map(ids, (rows) => void callbacks.push([name, rows]))
    const tools = { ...transactions, sql: yield* SqlClient, db, note }
    const exit = yield* Effect.exit(program(tools))
    const seen = { result: resultOf(exit), rows: yield* ids, callbacks, connection: yield* leftBehind[db.dialect] }
    return { seen, text: Exit.isSuccess(exit) ? "" : causes.valuesOf(exit.cause).map(ApiError.describe).join("\n") }
  }).pipe(db.run)

const test = (db, program, check) =>
  it(program.name, async ({ skip }) => {
    skip(await db.run(Effect.map(SqlClient, (sql) => program.needs !== undefined && !program.needs(sql))))
    const ours = await observe(db, program.run, SqlErrors)
    await check(ours, () => observe(db, program.run, stock))
  })

/** With `isQuick`, it leaves out the programs that wait for seconds. */
export const differential = (db, { isQuick = false } = {}) => {
  const applies = ({ on, version: only, waits }) =>
    (on?.includes(db.dialect) ?? true) && (only ?? version) === version && !(isQuick && waits)

  describe("the same as sql.withTransaction", () => {
    for (const program of same.filter(applies)) {
      test(db, program, async (ours, onStock) => {
        const { seen, text } = await onStock()
        expect(ours.seen, ours.text).toEqual(seen)
        // Both could fail for a mistake in the program.
        expect(seen, text).toMatchObject(program.gives)
      })
    }
  })

  describe("different from sql.withTransaction", () => {
    it("only as docs/sql.md lists", () => expect(Object.keys(different)).toEqual(documented()))

    for (const program of Object.values(different).flat().filter(applies)) {
      test(db, program, async (ours, onStock) => {
        expect(ours.seen, ours.text).toMatchObject(program.gives)
        if (program.says) expect(ours.text).toMatch(program.says)
        if (!program.neverOnStock) expect((await onStock()).seen).not.toEqual(ours.seen)
      })
    }
  })
}
