import { MysqlClient } from "@effect/sql-mysql2"
import { SqlClient } from "#harness-sql"
import { Effect, Redacted } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { expect, it } from "vitest"
import { connect, ids, insert, outcome, query, useDatabase } from "../features/sql/database.js"
import { everyDatabase, serve } from "../features/sql/everyDatabase.js"
import { lostConnections } from "./lostConnections.js"
import { races } from "./races.js"

const { transaction, readOnly } = SqlErrors

const port = Number(process.env.MARIADB_PORT)
const account = { username: "test", password: Redacted.make(process.env.DATABASE_PASSWORD), database: "test" }
const layerAt = (port) => MysqlClient.layer({ host: "127.0.0.1", port, ...account, poolConfig: { maxIdle: 10 } })
const db = useDatabase("mysql", () => ({ port, layerAt, layer: layerAt(port) }))

const unprepared = (text) => Effect.flatMap(SqlClient, (sql) => sql.unsafe(text).unprepared)
const refuse = Effect.fail(new Errors.Conflict())
const unknownOutcome = { _tag: "Unknown", details: [{ code: "outcome_unknown" }] }

everyDatabase(db, { runs: 500 })
lostConnections(db)
races(db)

it("answers a statement timeout with 504", async () => {
  const slow = unprepared("SET STATEMENT max_statement_time = 0.02 FOR SELECT SLEEP(5) FROM people")
  const server = await serve(db, { slow: transaction(Effect.andThen(insert(1), slow)) })
  expect([(await server.call("/slow")).status, await db.run(ids)]).toEqual([504, []])
})

it.each(["CREATE TABLE extra (id INT)", "TRUNCATE pets", "/*!40000 ALTER TABLE pets ADD x INT */", "BEGIN"])(
  "refuses %s, which would commit the writes before it",
  async (statement) => {
    for (const effect of [transaction(Effect.andThen(insert(1), query(statement))), readOnly(query(statement))]) {
      expect(ApiError.describe(await db.failureOf(effect))).toMatch(/would end the transaction/)
    }
    expect(await db.run(ids)).toEqual([])
  }
)

it("allows a temporary table", async () => {
  const work = Effect.forEach(
    ["CREATE TEMPORARY TABLE scratch (id INT)", "INSERT INTO scratch VALUES (1)", "DROP TEMPORARY TABLE scratch"],
    query
  )
  await db.run(transaction(Effect.all([insert(1), work])))
  expect(await db.run(outcome(transaction(Effect.all([insert(2), work, refuse]))))).toBe("Conflict")
  expect(await db.run(ids)).toEqual([1])
})

it.each([
  ["goes on", insert(2)],
  ["ends", Effect.void],
  ["fails", refuse]
])("says that the outcome is unknown when a commit hides in a statement, and the effect %s", async (_, rest) => {
  const hidden = unprepared("SELECT 1; TRUNCATE pets")
  expect(await db.failureOf(transaction(Effect.all([insert(1), hidden, rest])))).toMatchObject(unknownOutcome)
  expect(await db.run(ids)).toEqual([1])
})

it("says that the outcome is unknown when a table cannot be rolled back, and keeps the failure", async () => {
  await db.run(query("CREATE OR REPLACE TABLE plain (id INT) ENGINE = MyISAM"))
  const failing = transaction(Effect.all([query("INSERT INTO plain VALUES (1)"), refuse]))
  expect(await db.leavesOf(failing)).toMatchObject([unknownOutcome, { _tag: "Conflict" }])
  expect(await db.failureOf(transaction(Effect.ignore(failing)))).toMatchObject(unknownOutcome)
  expect(await db.leavesOf(transaction(refuse))).toMatchObject([{ _tag: "Conflict" }])
})

it("is Unavailable when its connection is killed", async () => {
  const client = connect(layerAt(port))
  const killed = Effect.all([insert(1), unprepared("KILL CONNECTION_ID()")])
  expect(await client.run(outcome(transaction(killed)))).toBe("Unavailable")
  await client.run(ApiError.retry(transaction(insert(2))))
  expect(await db.run(ids)).toEqual([2])
})
