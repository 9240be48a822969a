// What SqlErrors relies on in Effect's SQL client and in the libsql driver, and what holds if that changes.
import { causes, fork, version } from "#harness"
import { libsql, SqlClient } from "#harness-sql"
import { sqlKindOf } from "#internal/sql/kinds.js"
import { Effect, Exit, Fiber } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { describe, expect, it, onTestFinished } from "vitest"
import {
  connect,
  ids,
  insert,
  onFile,
  outcome,
  query,
  signal,
  together,
  useDatabase,
  withTransaction
} from "./database.js"

const { transaction, readOnly } = SqlErrors

const open = onFile((file) => libsql(`file:${file}`))
const db = useDatabase("sqlite", open)

/** Row 2 is written while the nested transaction that wrote row 1 is yet to fail. */
const race = async (nest) => {
  const written = signal()
  const failing = nest(Effect.all([insert(1), written.give, Effect.sleep(50), Effect.fail(new Errors.Conflict())]))
  const both = together(outcome(failing), Effect.andThen(written.wait, insert(2)))
  const exit = await db.run(Effect.exit(transaction(both)))
  const result = Exit.isSuccess(exit) ? "ok" : causes.valuesOf(exit.cause).map(ApiError.describe).join()
  return { result, rows: await db.run(ids) }
}

describe("what SqlErrors relies on", () => {
  it("finds the transaction in the context, and exchanges its connection (sql/connection.ts)", async () => {
    expect(await race(transaction)).toEqual({ result: "ok", rows: [2] })
  })

  it("learns the names of the platform's savepoints (driver.ts)", async () => {
    expect(await race(withTransaction)).toEqual({ result: expect.stringMatching(/another fiber wrote/), rows: [] })
  })

  it("has libsql begin through `sdk.transaction` (libsql.ts)", async () => {
    // A file of its own, since a BEGIN that the driver fails by itself keeps a lock.
    const file = open()
    onTestFinished(file.stop)
    const [writer, other] = [connect(file.layer), connect(file.another())]
    await writer.run(query("CREATE TABLE people (id INT, email TEXT)"))
    const read = Effect.promise(() => other.run(outcome(readOnly(ids))))
    expect(await writer.run(transaction(Effect.andThen(insert(1), read)))).toBe("ok")
  })

  it.runIf(version === 4)("knows an ended transaction by its sentence (sql/kinds.ts)", async ({ skip }) => {
    skip(await db.run(Effect.map(SqlClient, (sql) => sql.afterCommit === undefined)))
    const ended = signal()
    const late = Effect.flatMap(withTransaction(fork(Effect.andThen(ended.wait, Effect.flip(ids)))), (fiber) =>
      Effect.andThen(ended.give, Fiber.join(fiber))
    )
    const error = await db.run(late)
    expect(sqlKindOf(error)).toBe("TransactionOver")
  })
})

describe("whatever Effect does", () => {
  it.each([
    ["ours", transaction],
    ["the platform's", withTransaction]
  ])("a success has stored every write, or SqlErrors says why it fails (%s nested)", async (_, nest) => {
    expect([
      { result: "ok", rows: [2] },
      { result: expect.stringMatching(/cannot run safely on .*Effect|another fiber wrote/), rows: [] }
    ]).toContainEqual(await race(nest))
  })

  it("a write in readOnly or after the end of a transaction is not stored", async () => {
    const ended = signal()
    const late = Effect.flatMap(transaction(fork(Effect.andThen(ended.wait, insert(2)))), (fiber) =>
      Effect.andThen(ended.give, Fiber.join(fiber))
    )
    const exits = await db.run(Effect.forEach([readOnly(insert(1)), late], (each) => Effect.exit(each)))
    expect([exits.map(Exit.isSuccess), await db.run(ids)]).toEqual([[false, false], []])
  })
})
