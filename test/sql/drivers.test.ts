// Drivers whose databases cannot run here. test/databases has the real sqlite-wasm and Durable Objects.
import { libsql, SqlClient } from "#harness-sql"
import { makeSqlError } from "#internal/sql/sqlClient.js"
import { LibsqlClient } from "@effect/sql-libsql"
import { Effect } from "effect"
import { ApiError } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { describe, expect, it } from "vitest"
import { connect, ids, insert, onFile, outcome, useDatabase } from "./database.js"

const { transaction, readOnly, classify } = SqlErrors

it.each([
  // D1, and the worker of sqlite-wasm.
  [new Error("D1_ERROR: UNIQUE constraint failed: people.id: SQLITE_CONSTRAINT"), "AlreadyExists"],
  [new Error("D1_ERROR: FOREIGN KEY constraint failed: SQLITE_CONSTRAINT"), "FailedPrecondition"],
  ["UNIQUE constraint failed: people.id", "AlreadyExists"],
  ["database is locked", "Aborted"],
  [new Error("SQLITE_CONSTRAINT: SQLite error: UNIQUE constraint failed: people.id"), "AlreadyExists"],
  [new Error("NOT NULL constraint failed: people.email"), "Unknown"],
  [new Error('near "UNIQUE constraint failed: people.id": syntax error'), "Unknown"]
])("classifies the message %s as %s", (cause, tag) => {
  expect(classify(makeSqlError("Failed to execute statement", cause))._tag).toBe(tag)
})

it.each([
  [new Error("D1_ERROR: UNIQUE constraint failed: people.id: SQLITE_CONSTRAINT"), { table: "people", columns: ["id"] }],
  ["UNIQUE constraint failed: a.b, a.c", { table: "a", columns: ["b", "c"] }],
  [
    // postgres.js, with a server that speaks German.
    {
      severity: "FEHLER",
      code: "23505",
      table_name: "a",
      constraint_name: "k",
      detail: "Schlüssel »(b)=(1)« existiert"
    },
    { constraint: "k", table: "a", columns: ["b"] }
  ],
  [
    { errno: 1062, sqlState: "23000", sqlMessage: "Doppelter Eintrag 'x' for key 'y' für Schlüssel 'k'" },
    { columns: [] }
  ],
  [
    { errno: 1062, sqlState: "23000", sqlMessage: "Duplicate entry '1' for key 'a.k'", sql: "CALL add_one()" },
    { constraint: "k", table: "a", columns: [] }
  ],
  [{ severity: "ERROR", code: "23P01", table: "bookings" }, undefined],
  [{ severity: "ERROR", code: "P0001", message: "UNIQUE constraint failed: a.b" }, undefined]
])("reads the violation in %o", (cause, expected) => {
  expect(SqlErrors.violation(makeSqlError("Failed to execute statement", cause))).toEqual(expected)
})

it.each([
  // PgBouncer, when it has lost the server.
  [{ severity: "FATAL", code: "08P01" }, "Unknown", ["outcome_unknown"]],
  [{ severity: "ERROR", code: "08007" }, "Unknown", ["outcome_unknown"]],
  [{ severity: "ERROR", code: "P0001", message: "Connection terminated" }, "Unknown", []],
  [{ errno: 1043, sqlState: "08S01" }, "Unavailable", []],
  [{ errno: 1160, sqlState: "08S01" }, "Unknown", ["outcome_unknown"]],
  [{ errno: 1761, sqlState: "23000" }, "AlreadyExists", []],
  [{ errno: 3101, sqlState: "40000" }, "Aborted", []]
])("classifies the answer %j by its code", (cause, tag, codes) => {
  const { _tag, details } = classify(makeSqlError("Failed to execute statement", cause))
  expect([_tag, details.map(({ code }) => code)]).toEqual([tag, codes])
})

it("goes by the driver's error, and not by what the service has put around it", () => {
  const cause = makeSqlError("Failed to execute statement", { severity: "ERROR", code: "23505" })
  expect(classify(new Error("Connection terminated", { cause }))._tag).toBe("AlreadyExists")
})

describe("a stand-in for a libsql server, which refuses PRAGMA query_only", () => {
  const db = useDatabase(
    "sqlite",
    onFile((file) => libsql(`file:${file}`))
  )

  const remote = async () => {
    const { sdk } = await connect(db.another()).run(Effect.map(SqlClient, (sql) => sql))
    const refusing = (target) => ({
      execute: (statement) =>
        /query_only\s*=/.test(statement.sql)
          ? Promise.reject(Object.assign(new Error("unsupported statement"), { code: "SQL_PARSE_ERROR" }))
          : target.execute(statement),
      commit: () => target.commit(),
      rollback: () => target.rollback()
    })
    const liveClient = {
      ...refusing(sdk),
      protocol: "http",
      transaction: (mode) => sdk.transaction(mode).then(refusing)
    }
    return connect(LibsqlClient.layer({ liveClient }))
  }

  it("says that readOnly cannot be enforced, runs nothing of it, and goes on", async () => {
    const client = await remote()
    expect(ApiError.describe(await client.failureOf(readOnly(insert(1))))).toMatch(/readOnly cannot be enforced/)
    await client.run(transaction(Effect.all([insert(2), outcome(readOnly(insert(3))), transaction(insert(4))])))
    expect(await db.run(ids)).toEqual([2, 4])
  })
})
