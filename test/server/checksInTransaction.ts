// Effectful checks under `sql.withTransaction` as middleware, on an embedded database here and on a server in
// test/databases.
import { endpoint } from "#harness"
import { effectfulCheck, ways } from "#harness-differential"
import { SqlClient } from "#harness-sql"
import { Effect, Schema } from "effect"
import { expect, it } from "vitest"
import { insert, query, withTransaction } from "../sql/database.js"
import { startBoth } from "./differential.js"

/** Middleware that runs `begin` and then the request in one transaction. */
export const transactionOf = async (db, begin) => {
  const sql = await db.run(Effect.map(SqlClient, (client) => ({ client })))
  return (app) => Effect.provideService(withTransaction(Effect.andThen(begin, app)), SqlClient, sql.client)
}

export const checksInTransaction = (db) =>
  it.each(ways.filter((way) => way !== "plain"))(
    "a check sees what its request's transaction has written and not yet committed (%s)",
    async (way) => {
      const exists = (id) => Effect.map(query(`SELECT id FROM people WHERE id = ${id}`), (rows) => rows.length > 0)
      const Person = effectfulCheck(Schema.Int, (id) => Effect.orDie(exists(id)))
      const ask = await startBoth({
        way,
        endpoints: [
          endpoint("it", "POST", "/", { payload: Schema.Struct({ n: Schema.Boolean, a: Person, b: Person }) })
        ],
        handlers: { it: () => Effect.succeed("ok") },
        inside: await transactionOf(db, Effect.andThen(query("DELETE FROM people"), insert(1)))
      })
      const body = JSON.stringify({ n: 0, a: 1, b: 2 })
      const { bound } = await ask("/", { headers: { "content-type": "application/json" }, body })
      expect(JSON.parse(bound.text).error.details.map(({ field }) => field)).toEqual(["n", "b"])
    }
  )
