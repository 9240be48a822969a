import { MysqlClient } from "@effect/sql-mysql2"
import { Effect, Redacted } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { readFileSync } from "node:fs"
import { beforeAll, describe, expect, it } from "vitest"
import { connect, ids, insert, outcome, query, unprepared, useDatabase, withTransaction } from "../sql/database.js"
import { differential } from "../sql/differential.js"
import { everyDatabase, serve } from "../sql/everyDatabase.js"
import { lostConnections } from "./lostConnections.js"
import { races } from "./races.js"

const { transaction, readOnly } = SqlErrors

const account = { username: "test", password: Redacted.make(process.env.DATABASE_PASSWORD), database: "test" }
const keyFile = process.env.MYSQL_PUBLIC_KEY_FILE
const poolConfig = { maxIdle: 10, serverPublicKey: keyFile && readFileSync(keyFile) }
const layerAt = (port) => MysqlClient.layer({ host: "127.0.0.1", port, ...account, poolConfig })

const refuse = Effect.fail(new Errors.Conflict())
const unknownOutcome = { _tag: "Unknown", details: [{ code: "outcome_unknown" }] }

const fixtures = [
  "CREATE TABLE plain (id INT) ENGINE = MyISAM",
  "CREATE TABLE audited (id INT)",
  "CREATE TRIGGER audit AFTER INSERT ON audited FOR EACH ROW INSERT INTO plain VALUES (NEW.id)",
  "CREATE PROCEDURE commits() COMMIT",
  "CREATE PROCEDURE adds_two() INSERT INTO people VALUES (8, '8'), (9, '9')"
]

const suite = (server, port, runs) => {
  const db = useDatabase("mysql", () => ({ port, layerAt, layer: layerAt(port) }))
  beforeAll(async () => {
    const dropped = [
      "DROP TABLE IF EXISTS plain, audited",
      "DROP PROCEDURE IF EXISTS commits",
      "DROP PROCEDURE IF EXISTS adds_two"
    ]
    await db.run(Effect.forEach([...dropped, ...fixtures], unprepared))
  })

  everyDatabase(db, { runs })
  differential(db)
  lostConnections(db)
  races(db)

  it("answers a statement timeout with 504", async () => {
    const slow =
      server === "MariaDB"
        ? "SET STATEMENT max_statement_time = 0.02 FOR SELECT SLEEP(5) FROM people"
        : "SELECT /*+ MAX_EXECUTION_TIME(20) */ * FROM people WHERE SLEEP(5) = 0"
    const api = await serve(db, { slow: transaction(Effect.all([insert(1), insert(2), unprepared(slow)])) })
    expect([(await api.call("/slow")).status, await db.run(ids)]).toEqual([504, []])
  })

  it.each([
    "CREATE TABLE extra (id INT)",
    "TRUNCATE pets",
    "/*!40000 ALTER TABLE pets ADD x INT */",
    "BEGIN",
    "SELECT 1; TRUNCATE pets",
    "SELECT 'a\\';'; COMMIT; START TRANSACTION"
  ])("refuses %s, which would commit the writes before it", async (text) => {
    for (const effect of [transaction(Effect.andThen(insert(1), unprepared(text))), readOnly(unprepared(text))]) {
      expect(ApiError.describe(await db.failureOf(effect))).toMatch(/would end the transaction/)
    }
    expect(await db.run(ids)).toEqual([])
  })

  it.each([
    ["goes on", insert(2)],
    ["ends", Effect.void],
    ["reads", ids],
    ["fails", refuse]
  ])("says that the outcome is unknown when a procedure commits, and the effect %s", async (_, rest) => {
    const steps = Effect.all([insert(1), unprepared("CALL commits()"), rest])
    for (const effect of [transaction(steps), transaction(transaction(steps))]) {
      expect(await db.failureOf(effect)).toMatchObject(unknownOutcome)
      expect(await db.run(ids)).toEqual([1])
      await db.run(query("DELETE FROM people"))
    }
  })

  it("says that the outcome is unknown when DDL has committed the platform's transaction around it", async () => {
    const seed = transaction(Effect.andThen(insert(1), refuse))
    expect(await db.failureOf(withTransaction(Effect.andThen(query("TRUNCATE pets"), seed)))).toMatchObject(
      unknownOutcome
    )
  })

  it.each([
    ["directly", ["INSERT INTO plain VALUES (1)"]],
    ["through a trigger", ["INSERT INTO audited VALUES (1)"]],
    ["beside a temporary table", ["CREATE TEMPORARY TABLE IF NOT EXISTS t (id INT)", "INSERT INTO `plain` VALUES (1)"]]
  ])("says that the outcome is unknown when it wrote to MyISAM %s, and keeps the failure", async (_, texts) => {
    const failing = transaction(Effect.andThen(Effect.forEach(texts, query), refuse))
    expect(await db.leavesOf(failing)).toMatchObject([unknownOutcome, { _tag: "Conflict" }])
    expect(await db.failureOf(transaction(Effect.ignore(failing)))).toMatchObject(unknownOutcome)
    expect(await db.leavesOf(transaction(refuse))).toMatchObject([{ _tag: "Conflict" }])
  })

  it("is Unavailable when its connection is killed", async () => {
    const client = connect(layerAt(port))
    const killed = Effect.flatMap(query("SELECT CONNECTION_ID() AS id"), ([{ id }]) =>
      Effect.all([insert(1), Effect.promise(() => db.run(unprepared(`KILL ${id}`))), Effect.sleep(100)])
    )
    expect(await client.run(outcome(transaction(killed)))).toBe("Unavailable")
    await client.run(ApiError.retry(transaction(insert(2))))
    expect(await db.run(ids)).toEqual([2])
  })
}

describe("MariaDB", () => suite("MariaDB", Number(process.env.MARIADB_PORT), 300))
describe.skipIf(!process.env.MYSQL_PORT)("Oracle's MySQL", () => suite("MySQL", Number(process.env.MYSQL_PORT), 200))
