// The tests that every driver must pass on an SQLite file.
import { Effect } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { expect, it } from "vitest"
import { connect, ids, insert, outcome, query, together } from "./database.js"

const { transaction, readOnly } = SqlErrors

const elsewhere = (client, effect) => Effect.promise(() => client.run(outcome(effect)))

export const everySqlite = (db) => {
  const { run, failureOf } = db
  const impatient = async () => {
    const other = connect(db.another())
    await other.run(query("PRAGMA busy_timeout = 0"))
    return other
  }

  it("is Aborted while another connection writes, and works after", async () => {
    const other = await impatient()
    const blocked = Effect.andThen(insert(1), elsewhere(other, transaction(insert(2))))
    expect(await run(transaction(blocked))).toBe("Aborted")
    await other.run(transaction(insert(3)))
    expect(await run(ids), "A BEGIN that failed has left the driver holding a lock").toEqual([1, 3])
  })

  it("stores a transaction after a plain statement has found the database busy", async () => {
    const other = await impatient()
    expect(await run(transaction(Effect.andThen(insert(1), elsewhere(other, insert(2)))))).toBe("SqlError")
    await other.run(transaction(insert(3)))
    await run(transaction(insert(4)))
    expect(await run(ids)).toEqual([1, 3, 4])
  })

  it("is Aborted when a reader keeps it from committing, and works after", async () => {
    await run(query("PRAGMA journal_mode = DELETE"))
    const other = connect(db.another({ disableWAL: true }))
    await other.run(query("PRAGMA busy_timeout = 0"))
    expect(await run(readOnly(Effect.andThen(ids, elsewhere(other, transaction(insert(1))))))).toBe("Aborted")
    await other.run(transaction(insert(2)))
    await run(transaction(insert(3)))
    expect(await run(ids), "A COMMIT that failed has left the driver holding a lock").toEqual([2, 3])
  })

  it("reads beside a writer, and writes beside a reader, in WAL mode", async () => {
    await run(query("PRAGMA journal_mode = WAL"))
    const other = await impatient()
    const results = [
      await run(transaction(Effect.andThen(insert(1), elsewhere(other, readOnly(ids))))),
      await run(readOnly(Effect.andThen(ids, elsewhere(other, transaction(insert(2))))))
    ]
    expect(results, "readOnly takes the write lock: the driver begins in a new way").toEqual(["ok", "ok"])
    expect(await run(ids)).toEqual([1, 2])
  })

  it("knows that nothing ran when a file cannot be opened", async () => {
    const error = SqlErrors.classify(await failureOf(query("ATTACH '/no/such/folder/other.db' AS other")))
    expect([error._tag, error.details]).toEqual(["Unknown", []])
    expect(ApiError.describe(error)).toMatch(/unable to open/)
  })

  const rollsBack = query("INSERT OR ROLLBACK INTO people VALUES (1, 'again')")

  it.each([
    ["goes on", Effect.all([Effect.ignore(rollsBack), insert(2)])],
    ["ends", Effect.ignore(rollsBack)],
    ["swallows all", Effect.all([Effect.ignore(rollsBack), Effect.ignore(insert(2))])],
    ["goes on outside a nested one", Effect.all([Effect.ignore(transaction(rollsBack)), insert(2)])],
    ["has a write waiting", together(Effect.ignore(rollsBack), insert(2))]
  ])("stores nothing when SQLite rolls back by itself and the effect %s", async (_, rest) => {
    const error = await failureOf(transaction(Effect.andThen(insert(1), rest)))
    expect([error._tag, error.details]).toEqual(["Unknown", []])
    await run(transaction(insert(3)))
    expect(await run(ids)).toEqual([3])
  })

  it("keeps the violation for which SQLite rolled back", async () => {
    expect(await failureOf(transaction(Effect.andThen(insert(1), rollsBack)))).toBeInstanceOf(Errors.AlreadyExists)
    expect(ApiError.describe(await failureOf(readOnly(rollsBack)))).toMatch(/readonly/)
    await run(Effect.all([insert(1), transaction(insert(2))]))
  })
}
