// The tests that every driver must pass when its connection is lost.
import { args, FetchHttpClient } from "#harness"
import { SqlClient } from "#harness-sql"
import { Effect } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { describe, expect, it } from "vitest"
import { formatNames } from "../harness/support.js"
import { connect, ids, insert, query } from "../sql/database.js"
import { serve } from "../sql/everyDatabase.js"
import { relayTo } from "../sql/relay.js"

const { transaction, readOnly, classify } = SqlErrors

const retry = (effect) => ApiError.retry(effect, { baseDelay: 1 })

const unknownOutcome = { _tag: "Unknown", retryable: false, details: [{ code: "outcome_unknown" }] }
const unavailable = { _tag: "Unavailable", retryable: true, details: [] }

/** A write that can be repeated, and that shows how often it was. */
const pay = query("INSERT INTO pets VALUES (NULL)")
const payments = Effect.map(query("SELECT * FROM pets"), (rows) => rows.length)

/** The database gives `port`, and `layerAt(port)` for another client. */
export const lostConnections = (db) =>
  describe("a connection that is lost", () => {
    const throughRelay = async () => {
      const relay = await relayTo(db.port)
      const client = connect(db.layerAt(relay.port))
      await client.run(query("SELECT 1"))
      // The pause lets the driver notice.
      return { relay, client, cut: Effect.andThen(Effect.sync(relay.cut), Effect.sleep(100)) }
    }

    const beforeCommit = {
      "at BEGIN": ({ relay }) => (relay.loseRequest("BEGIN"), transaction(pay)),
      "between two statements": ({ cut }) => transaction(Effect.all([pay, cut, pay])),
      "during a statement": ({ relay }) => (relay.loseRequest("pets"), transaction(pay)),
      "before a statement's answer": ({ relay }) => (relay.loseAnswer("pets"), transaction(pay)),
      "after the last statement": ({ cut }) => transaction(Effect.all([pay, cut])),
      "in a statement that is swallowed": ({ cut }) => transaction(Effect.all([pay, cut, Effect.ignore(pay)])),
      "before a nested transaction": ({ cut }) => transaction(Effect.all([pay, cut, transaction(pay)])),
      "in a nested transaction that is swallowed": ({ cut }) =>
        transaction(Effect.all([pay, Effect.ignore(transaction(Effect.all([cut, pay]))), pay])),
      "in a statement that the effect classifies": ({ cut }) =>
        transaction(Effect.all([pay, cut, Effect.mapError(pay, classify)])),
      "in a statement with a context": ({ cut }) =>
        transaction(Effect.all([pay, cut, ApiError.withContext(pay, "paying")])),
      "in readOnly": ({ cut }) => readOnly(Effect.all([ids, cut, ids]))
    }

    it.each(Object.keys(beforeCommit))("%s is Unavailable, and the next transaction works", async (name) => {
      const setting = await throughRelay()
      const leaves = await setting.client.leavesOf(beforeCommit[name](setting))
      expect(leaves).toMatchObject([unavailable])
      expect(classify(leaves[0])).toMatchObject(unavailable)
      await setting.client.run(transaction(pay))
      expect(await db.run(payments)).toBe(1)
    })

    it("before COMMIT is retried, and the write is stored once", async () => {
      const { relay, client } = await throughRelay()
      relay.loseAnswer("pets")
      await client.run(retry(transaction(pay)))
      expect(await db.run(payments)).toBe(1)
    })

    it.each([
      ["loseRequest", 0],
      ["loseAnswer", 1]
    ])("during COMMIT has an unknown outcome, and is not retried (%s)", async (lose, stored) => {
      const { relay, client } = await throughRelay()
      relay[lose]("COMMIT")
      expect(await client.leavesOf(retry(transaction(pay)))).toMatchObject([unknownOutcome])
      await client.run(transaction(pay))
      expect(await db.run(payments)).toBe(stored + 1)
    })

    it.each(formatNames)("during COMMIT is not retried by the typed client, in the format %s", async (name) => {
      const { relay, client } = await throughRelay()
      const server = await serve(client, { pay: transaction(pay) }, { format: Format[name]() })
      relay.loseAnswer("COMMIT")
      const call = Effect.flatMap(HttpErrors.client(server.api, { baseUrl: server.url }), ({ main }) =>
        retry(main.run(args({ params: { name: "pay" } })))
      )
      const error = await Effect.runPromise(Effect.provide(Effect.flip(call), FetchHttpClient.layer))
      expect(error).toMatchObject({ status: 500, retryable: false })
      if (name !== "text") expect(JSON.stringify(error.details)).toContain("outcome_unknown")
      expect(await db.run(payments)).toBe(1)
    })

    it("after COMMIT changes nothing", async () => {
      const { client, cut } = await throughRelay()
      await client.run(Effect.all([transaction(pay), cut, retry(transaction(pay))]))
      expect(await db.run(payments)).toBe(2)
    })

    it("during a write outside a transaction has an unknown outcome, and is not retried", async () => {
      const { relay, client } = await throughRelay()
      // A driver may send the text ahead of the run, but not the values.
      const write = Effect.flatMap(SqlClient, (sql) => sql`INSERT INTO people VALUES (1, ${"the-value"})`)
      relay.loseAnswer("the-value")
      expect(await client.failureOf(retry(Effect.mapError(write, classify)))).toMatchObject(unknownOutcome)
      await expect.poll(() => db.run(ids)).toEqual([1])
    })

    it("for good is Unavailable, since no statement is sent", async () => {
      const { relay, client, cut } = await throughRelay()
      await relay.close()
      await client.run(cut)
      for (const effect of [transaction(pay), readOnly(ids), Effect.mapError(pay, classify)]) {
        expect(await client.failureOf(effect)).toMatchObject(unavailable)
      }
    })

    it.each([
      ["error", Effect.fail, new Errors.Locked()],
      ["defect", Effect.die, new TypeError("a bug")]
    ])("before ROLLBACK leaves the effect's own %s as the answer", async (_, raise, own) => {
      for (const nest of [(effect) => effect, transaction]) {
        const { client, cut } = await throughRelay()
        expect(await client.leavesOf(transaction(nest(Effect.all([pay, cut, raise(own)]))))).toEqual([own])
      }
      expect(await db.run(payments)).toBe(0)
    })

    it("during ROLLBACK is logged", async () => {
      const { relay, client } = await throughRelay()
      relay.loseRequest("ROLLBACK")
      const own = new Errors.Locked()
      expect(await client.leavesOf(transaction(Effect.all([pay, Effect.fail(own)])))).toEqual([own])
      expect(client.logs.join()).toMatch(/ROLLBACK failed.*connection/is)
      await client.run(transaction(insert(1)))
    })
  })
