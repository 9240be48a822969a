import { postgres } from "#harness-sql"
import { Effect, Redacted } from "effect"
import { ApiError } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { expect, it } from "vitest"
import { connect, ids, insert, outcome, query, signal, together, useDatabase } from "../sql/database.js"
import { differential } from "../sql/differential.js"
import { everyDatabase, serve } from "../sql/everyDatabase.js"
import { lostConnections } from "./lostConnections.js"
import { races } from "./races.js"

const { transaction } = SqlErrors

const port = Number(process.env.POSTGRES_PORT)
const password = Redacted.make(process.env.DATABASE_PASSWORD)
const layerAt = (port) => postgres({ port, username: "test", password, database: "postgres" })
const db = useDatabase("pg", () => ({ port, layerAt, layer: layerAt(port) }))

everyDatabase(db, { runs: 500 })
differential(db)
lostConnections(db)
races(db)

it("refuses one of two bookings that overlap", async () => {
  await db.run(query("DROP TABLE IF EXISTS bookings"))
  await db.run(query("CREATE TABLE bookings (hours int4range, EXCLUDE USING gist (hours WITH &&))"))
  const book = (hours) => query(`INSERT INTO bookings VALUES ('${hours}')`)
  const booked = signal()
  const first = transaction(Effect.all([book("[9,11)"), booked.give, Effect.sleep(50)]))
  const second = Effect.andThen(booked.wait, transaction(book("[10,12)")))
  expect(await db.run(together(outcome(first), outcome(second)))).toEqual(["ok", "AlreadyExists"])
})

it("is Aborted for a serialization failure, which may come as late as COMMIT", async () => {
  const written = { 1: signal(), 2: signal() }
  const side = (mine, theirs) =>
    Effect.all([
      query("SET TRANSACTION ISOLATION LEVEL SERIALIZABLE"),
      ids,
      insert(mine),
      written[mine].give,
      written[theirs].wait
    ]).pipe(transaction, outcome)
  const results = await db.run(together(side(1, 2), side(2, 1)))
  expect(results.toSorted()).toEqual(["Aborted", "ok"])
  expect(await db.run(ids)).toEqual([results.indexOf("ok") + 1])
})

it("answers a statement timeout with 504", async () => {
  const slow = Effect.all([insert(1), query("SET LOCAL statement_timeout = 20"), query("SELECT pg_sleep(5)")])
  const server = await serve(db, { slow: transaction(slow) })
  expect([(await server.call("/slow")).status, await db.run(ids)]).toEqual([504, []])
})

it("goes on after a nested transaction whose statement was cancelled", async () => {
  const slow = transaction(Effect.all([insert(2), query("SELECT pg_sleep(20)")]))
  await db.run(transaction(Effect.all([insert(1), Effect.timeoutOption(slow, 200), insert(3)])))
  expect(await db.run(ids)).toEqual([1, 3])
})

it("fails after a statement of its own was cancelled, since PostgreSQL then commits nothing", async () => {
  const error = await db.failureOf(
    transaction(Effect.all([insert(1), Effect.timeoutOption(query("SELECT pg_sleep(20)"), 200)]))
  )
  expect(ApiError.describe(error)).toMatch(/failed or was interrupted/)
  expect(await db.run(ids)).toEqual([])
})

it.each([
  ["is terminated", query("SELECT pg_terminate_backend(pg_backend_pid())")],
  ["idles too long", Effect.all([query("SET LOCAL idle_in_transaction_session_timeout = 20"), Effect.sleep(300)])]
])("is Unavailable when its backend %s", async (_, end) => {
  const client = connect(layerAt(port))
  expect(await client.run(outcome(transaction(Effect.all([insert(1), end]))))).toBe("Unavailable")
  await client.run(transaction(insert(2)))
  expect(await db.run(ids)).toEqual([2])
})
