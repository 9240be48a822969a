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
