// The search for bad fields on PostgreSQL, where requests take turns on the connections of a small pool.
import { endpoint, HttpServerRequest } from "#harness"
import { effectfulCheck, startService, ways } from "#harness-differential"
import { postgres } from "#harness-sql"
import { Effect, Redacted, Schema } from "effect"
import { describe, expect, it } from "vitest"
import { using } from "../harness/support.js"
import { checksInTransaction, transactionOf } from "../server/checksInTransaction.js"
import { ids, insert, query, useDatabase } from "../sql/database.js"

const port = Number(process.env.POSTGRES_PORT)
const password = Redacted.make(process.env.DATABASE_PASSWORD)
const server = { port, username: "test", password }

// The files of this folder run at the same time, and each empties the same tables.
const db = useDatabase("pg", async () => {
  const database = `checks_${process.pid}`
  await Effect.runPromise(
    Effect.provide(query(`CREATE DATABASE ${database}`), postgres({ ...server, database: "postgres" }))
  )
  return { layer: postgres({ ...server, database, maxConnections: 3 }) }
})

checksInTransaction(db)

const tenantOfRequest = Effect.map(HttpServerRequest.HttpServerRequest, ({ headers }) => headers["x-tenant"])

// As row-level security would have it.
const setTenant = Effect.flatMap(tenantOfRequest, (name) => query(`SELECT set_config('app.tenant', '${name}', true)`))

const tenantOfConnection = Effect.map(query("SELECT current_setting('app.tenant', true) AS name"), ([{ name }]) => name)

const serve = async (way, bound, check) => {
  const payload = Schema.Struct({ count: Schema.Int, products: Schema.Array(effectfulCheck(Schema.String, check)) })
  return using(
    startService({
      way,
      bound,
      endpoints: [
        endpoint("quote", "POST", "/quote", { payload }),
        endpoint("order", "POST", "/order", { payload: Schema.Int })
      ],
      handlers: {
        quote: () => Effect.succeed("ok"),
        order: ({ payload: id }) => Effect.as(Effect.orDie(Effect.andThen(insert(id), Effect.sleep(5))), "ok")
      },
      inside: await transactionOf(db, setTenant),
      watch: () => (app) => app
    })
  )
}

const numbers = Array.from({ length: 30 }, (_, index) => index)

describe.each(ways.filter((way) => way === "builder" || way === "router"))("served by %s", (way) => {
  describe.each([false, true])("bound: %s", (bound) => {
    it("each look-up of concurrent requests runs as its own tenant", async () => {
      const seen = []
      const { call } = await serve(way, bound, (owner) =>
        Effect.orDie(Effect.map(tenantOfConnection, (tenant) => (seen.push([owner, tenant]), true)))
      )
      const quote = (n) => {
        const json = { count: n % 3 === 0 ? 1 : "two", products: Array(4).fill(`tenant${n}`) }
        return call("/quote", { json, headers: { "x-tenant": `tenant${n}` } })
      }
      const statuses = (await Promise.all(numbers.map(quote))).map(({ status }) => status)
      expect(statuses).toEqual(numbers.map((n) => (n % 3 === 0 ? 200 : 400)))
      expect(seen.filter(([owner, tenant]) => owner !== tenant)).toEqual([])
      // Stock looks nothing up for a request whose count is wrong.
      expect(seen.length > 40).toBe(bound)
    })

    it("a look-up that fails spoils no other request's transaction", async () => {
      const { call } = await serve(way, bound, (id) =>
        Effect.match(query(`SELECT '${id}'::uuid`), { onSuccess: () => true, onFailure: () => false })
      )
      const products = [crypto.randomUUID(), crypto.randomUUID(), "not-a-uuid"]
      const both = (n) => [call("/quote", { json: { count: "two", products } }), call("/order", { json: n })]
      const statuses = (await Promise.all(numbers.flatMap(both))).map(({ status }) => status)
      expect(statuses).toEqual(numbers.flatMap(() => [400, 200]))
      expect(await db.run(ids)).toEqual(numbers)
    })
  })

  it("a look-up that is too slow is cancelled, and its connection serves the next request", async () => {
    const { call } = await serve(way, true, () => Effect.orDie(Effect.as(query("SELECT pg_sleep(60)"), true)))
    const { body } = await call("/quote", { json: { count: "two", products: ["a"] } })
    expect(body.error.details).toMatchObject([{ field: "count" }, { code: "details_omitted" }])
    await Promise.all(numbers.map((n) => call("/order", { json: n })))
    expect(await db.run(ids)).toEqual(numbers)
  })
})
