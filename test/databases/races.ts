// The races between two connections that PostgreSQL, MariaDB and MySQL must all survive.
import { Effect } from "effect"
import { ApiError } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { describe, expect, it } from "vitest"
import { ids, insert, outcome, query, signal, together, withTransaction } from "../sql/database.js"

const { transaction } = SqlErrors

const touch = (id) => query(`UPDATE people SET email = CONCAT(email, '+') WHERE id = ${id}`)

/** Two transactions that lock the rows 1 and 2 in opposite orders. `rest` gets the statement that may deadlock. */
const deadlock = (rest, enclose = transaction) => {
  const locked = { 1: signal(), 2: signal() }
  const side = (mine, theirs) => {
    const first = Effect.all([insert(mine * 10), touch(mine), locked[mine].give, locked[theirs].wait])
    return outcome(enclose(Effect.andThen(first, rest(touch(theirs), insert(mine * 10 + 1)))))
  }
  return Effect.andThen(Effect.all([insert(1), insert(2)]), together(side(1, 2), side(2, 1)))
}

export const races = (db) =>
  describe("a race", () => {
    it.each([
      ["fails with it", (blocked, write) => Effect.andThen(blocked, write)],
      ["catches it and goes on", (blocked, write) => Effect.andThen(Effect.ignore(blocked), write)],
      ["meets it in the platform's savepoint", (blocked, write) => Effect.andThen(withTransaction(blocked), write)],
      ["catches it last", (blocked, write) => Effect.andThen(write, Effect.ignore(blocked))],
      ["catches everything", (blocked, write) => Effect.andThen(Effect.ignore(blocked), Effect.ignore(write))],
      ["has a write waiting", (blocked, write) => together(Effect.ignore(blocked), write)]
    ])("stores nothing of a deadlock's victim that %s", async (_, rest) => {
      const results = await db.run(deadlock(rest))
      expect(results.toSorted()).toEqual(["Aborted", "ok"])
      expect(await db.run(ids)).toEqual(results[0] === "ok" ? [1, 2, 10, 11] : [1, 2, 20, 21])
    })

    it("survives a deadlock in a nested transaction on PostgreSQL, and fails as a whole elsewhere", async () => {
      const results = await db.run(deadlock((blocked, write) => Effect.all([outcome(transaction(blocked)), write])))
      expect(results.toSorted()).toEqual([db.dialect === "pg" ? "ok" : "Aborted", "ok"])
      const stored = results.flatMap((result, side) => (result === "ok" ? [side * 10 + 10, side * 10 + 11] : []))
      expect(await db.run(ids)).toEqual([1, 2, ...stored])
    })

    it("does not let sql.withTransaction report success after a deadlock in a nested transaction", async () => {
      const results = await db.run(
        deadlock(
          (blocked, write) => Effect.all([write, outcome(transaction(blocked))]),
          (effect) =>
            Effect.flatMap(Effect.exit(withTransaction(effect)), (exit) =>
              exit._tag === "Success" ? Effect.void : Effect.fail(exit)
            )
        )
      )
      const stored = results.flatMap((result, side) => (result === "ok" ? [side * 10 + 10, side * 10 + 11] : []))
      expect(await db.run(ids)).toEqual([1, 2, ...stored])
    })

    it("stores both sides of a deadlock once when they retry", async () => {
      const both = deadlock(
        (blocked, write) => Effect.andThen(Effect.ignore(blocked), write),
        (effect) => ApiError.retry(transaction(effect), { times: 8, baseDelay: 20 })
      )
      expect([await db.run(both), await db.run(ids)]).toEqual([
        ["ok", "ok"],
        [1, 2, 10, 11, 20, 21]
      ])
    })

    it("lets one of many take a unique value", async () => {
      const take = (id) => outcome(transaction(Effect.all([insert(id), insert(id + 100, "'taken'")])))
      const results = await db.run(together(...[0, 1, 2, 3, 4, 5].map(take)))
      const winner = results.indexOf("ok")
      expect(results.toSpliced(winner, 1)).toEqual(Array(5).fill("AlreadyExists"))
      expect(await db.run(ids)).toEqual([winner, winner + 100])
    })

    it("is Aborted for a lock that it will not wait for", async () => {
      const [locked, tried] = [signal(), signal()]
      const holder = transaction(Effect.all([touch(1), locked.give, tried.wait]))
      const other = outcome(transaction(query("SELECT * FROM people WHERE id = 1 FOR UPDATE NOWAIT")))
      const race = together(holder, Effect.andThen(locked.wait, Effect.ensuring(other, tried.give)))
      expect((await db.run(Effect.andThen(insert(1), race)))[1]).toBe("Aborted")
    })
  })
