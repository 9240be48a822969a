// The tests that every driver must pass.
import { apiOf, causes, endpoint, fork, start, version } from "#harness"
import { SqlClient } from "#harness-sql"
import { Cause, Effect, Fiber, Schema, Stream } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { describe, expect, it } from "vitest"
import { secret, using } from "../harness/support.js"
import { ids, insert, outcome, query, signal, together, withTransaction } from "./database.js"
import { checkModel } from "./model.js"
import { violations } from "./violations.js"

const { transaction, readOnly } = SqlErrors
const refuse = Effect.fail(new Errors.Conflict())

/** Long enough for a statement that is not held back to have run. */
const aMoment = Effect.sleep(50)

const endings = (db) => {
  const { run, failureOf } = db

  it("commits on success", async () => {
    expect(await run(transaction(Effect.as(insert(1), "done")))).toBe("done")
    expect(await run(ids)).toEqual([1])
  })

  it("rolls back on a failure or a defect, and keeps it as it is", async () => {
    for (const cause of [
      Cause.fail(new Errors.Locked()),
      Cause.fail("foreign"),
      Cause.die("defect"),
      causes.both(Cause.fail("a"), Cause.die("b"))
    ]) {
      const leaves = await db.leavesOf(transaction(Effect.andThen(insert(1), Effect.failCause(cause))))
      expect(leaves).toEqual(causes.valuesOf(cause))
      expect(await run(ids)).toEqual([])
    }
  })

  it.each([transaction, readOnly])("leaves nothing behind on an interruption (%#)", async (inTransaction) => {
    const started = signal()
    const work = inTransaction(
      Effect.all([inTransaction === transaction ? insert(1) : ids, started.give, Effect.never])
    )
    await run(Effect.flatMap(fork(work), (fiber) => Effect.andThen(started.wait, Fiber.interrupt(fiber))))
    await run(transaction(insert(2)))
    expect(await run(ids)).toEqual([2])
  })

  it.each([
    ["a unique violation", insert(2, "'1'"), "AlreadyExists"],
    ["a repeated primary key", insert(1, "'x'"), "AlreadyExists"],
    ["a wrapped violation", ApiError.withContext(insert(1), "adding"), "AlreadyExists"],
    ["a missing parent", query("INSERT INTO pets VALUES (9)"), "FailedPrecondition"],
    [
      "a parent in use",
      Effect.andThen(query("INSERT INTO pets VALUES (1)"), query("DELETE FROM people")),
      "FailedPrecondition"
    ],
    ["a failed COMMIT", query("INSERT INTO later VALUES (9)"), "FailedPrecondition"],
    ["NOT NULL", insert(2, "NULL"), "Unknown"],
    ["bad syntax", query("SELEC 1"), "Unknown"]
  ])("classifies %s, and later writes are stored", async (_, effect, kind) => {
    await run(insert(1))
    const error = await failureOf(transaction(Effect.andThen(insert(5), effect)))
    expect(error).toBeInstanceOf(Errors[kind])
    expect(error.details).toEqual([])
    expect(ApiError.describe(error)).toMatch(/constraint|syntax|duplicate|null/i)
    await run(Effect.all([insert(2), outcome(transaction(refuse)), transaction(insert(3))]))
    expect(await run(ids)).toEqual([1, 2, 3])
  })

  it("lets a waiting transaction and a waiting statement through after a failed COMMIT", async () => {
    const all = together(...[transaction(query("INSERT INTO later VALUES (9)")), transaction(insert(1))].map(outcome))
    expect((await run(together(all, insert(2))))[0]).toEqual(["FailedPrecondition", "ok"])
    expect(await run(ids)).toEqual([1, 2])
  })

  it("classifies an SqlError that is a defect only on Effect 3, whose repositories make it one", async () => {
    await run(insert(1))
    const duplicate = await db.leavesOf(transaction(Effect.orDie(insert(1))))
    expect(duplicate).toMatchObject([{ _tag: version === 3 ? "AlreadyExists" : "SqlError" }])
    expect(await db.leavesOf(transaction(Effect.orDie(insert(2, "NULL"))))).toMatchObject([{ _tag: "SqlError" }])
  })

  it("after a failed statement that is swallowed, commits the rest, except on PostgreSQL", async () => {
    const result = await run(outcome(transaction(Effect.andThen(insert(1), Effect.ignore(insert(1))))))
    expect([result, await run(ids)]).toEqual(db.dialect === "pg" ? ["Unknown", []] : ["ok", [1]])
  })

  it.each(["COMMIT", " /* done */ commit", "-- undo\nROLLBACK"])("refuses the statement %j", async (statement) => {
    const error = await failureOf(transaction(Effect.all([insert(1), query(statement), insert(2)])))
    expect(ApiError.describe(error)).toMatch(/this (COMMIT|ROLLBACK) statement would end the transaction/)
    expect(await run(ids)).toEqual([])
  })

  it("allows savepoints that the effect makes itself", async () => {
    const control = (text) => Effect.flatMap(SqlClient, (sql) => sql.unsafe(text).unprepared)
    const undone = [control("SAVEPOINT mine"), insert(2), Effect.ignore(insert(1)), control("ROLLBACK TO mine")]
    await run(transaction(Effect.all([insert(1), ...undone, insert(3)])))
    expect(await run(ids)).toEqual([1, 3])
  })

  it("refuses the statement of a fiber that outlives it, also while another transaction is open", async () => {
    const next = signal()
    const late = Effect.gen(function* () {
      const fiber = yield* transaction(fork(Effect.andThen(next.wait, Effect.flip(insert(1)))))
      return yield* transaction(Effect.all([insert(2), next.give]).pipe(Effect.andThen(Fiber.join(fiber))))
    })
    expect(ApiError.describe(await run(late))).toMatch(/already ended/)
    expect(await run(ids)).toEqual([2])
  })

  it("refuses a nested transaction of a fiber that outlives it, and leaves the connection as it was", async () => {
    const ended = signal()
    const late = Effect.flatMap(
      transaction(fork(Effect.andThen(ended.wait, outcome(transaction(insert(1)))))),
      (fiber) => Effect.andThen(ended.give, Fiber.join(fiber))
    )
    expect(await run(late)).toBe("Unknown")
    await run(Effect.all([insert(2), transaction(insert(3))]))
    expect(await run(ids)).toEqual([2, 3])
  })

  it("shows a client nothing of the SQL, and logs it", async () => {
    await run(insert(1, `'${secret}'`))
    const cases = {
      409: transaction(insert(2, `'${secret}'`)),
      400: transaction(query("INSERT INTO later VALUES (9)")),
      500: transaction(insert(2, "NULL")),
      mapped: Effect.orDie(insert(2, `'${secret}'`))
    }
    const server = await serve(db, cases, { format: Format.problem(), map: SqlErrors.classify })
    for (const each of Object.keys(cases)) {
      const { status, text } = await server.call(`/${each}`)
      expect(status).toBe(Number(each) || 409)
      expect(text).not.toMatch(/people|later|private_name|constraint|s3cr3t|sql/i)
      expect(server.logs.at(-1).message).toMatch(/constraint|duplicate|null/i)
    }
  })
}

/** Serves each effect under its name. */
export const serve = async (client, effects, { format, map } = {}) => {
  const sql = await client.run(Effect.map(SqlClient, (each) => each))
  const parts = { params: { name: Schema.String } }
  const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/:name", parts)]), { format })
  const handlers = { run: ({ params }) => Effect.as(Effect.provideService(effects[params.name], SqlClient, sql), "ok") }
  return { ...(await using(start({ api, handlers, options: { map } }))), api }
}

const nesting = (db) => {
  const { run, failureOf } = db

  /** Starts the sibling while the first has written and is yet to fail. */
  const besideFailure = (nest, sibling) => {
    const written = signal()
    const failing = nest(Effect.all([insert(1), written.give, aMoment, refuse]))
    return together(outcome(failing), Effect.andThen(written.wait, outcome(sibling)))
  }

  it("rolls back only the inner of two transactions", async () => {
    const inner = transaction(Effect.andThen(insert(2), insert(1)))
    await run(transaction(Effect.all([insert(1), Effect.ignore(inner), insert(3)])))
    expect(await run(ids)).toEqual([1, 3])
  })

  describe.each([
    ["ours", transaction],
    ["the platform's", withTransaction]
  ])("when the outer transaction is %s", (_, outer) => {
    it.each([
      ["statement", insert(2)],
      ["transaction", transaction(insert(2))]
    ])("keeps a sibling %s when a nested transaction fails", async (_, sibling) => {
      expect(
        await run(outer(besideFailure(transaction, sibling))),
        "Statements no longer run on the connection that guard.ts puts into the platform's transaction"
      ).toEqual(["Conflict", "ok"])
      expect(await run(ids), "The driver's statements get past guard.ts").toEqual([2])
    })
  })

  it("fails as a whole when the platform's savepoint takes a sibling's write with it", async () => {
    const error = await failureOf(transaction(besideFailure(withTransaction, insert(2))))
    expect(ApiError.describe(error)).toMatch(/Nest with SqlErrors.transaction/)
    expect(await run(ids)).toEqual([])
  })

  it("fails as a whole when two savepoints of the platform share a name, as on Effect 3", async () => {
    const result = await run(outcome(transaction(besideFailure(withTransaction, withTransaction(insert(2))))))
    expect([result, await run(ids)]).toEqual(version === 3 ? ["Unknown", []] : ["ok", [2]])
  })

  it("loses no nested transaction to a savepoint of the platform that has sent nothing itself", async () => {
    const begun = signal()
    const idle = outcome(withTransaction(Effect.all([begun.give, aMoment, aMoment, refuse])))
    const result = await run(outcome(transaction(together(idle, Effect.andThen(begun.wait, transaction(insert(2)))))))
    expect([
      ["ok", [2]],
      ["Unknown", []]
    ]).toContainEqual([result, await run(ids)])
  })

  it("works with the platform's savepoints one after the other", async () => {
    const failing = (id) =>
      outcome(withTransaction(Effect.all([together(insert(id), transaction(insert(-id))), refuse])))
    await run(transaction(Effect.all([failing(1), withTransaction(transaction(insert(2))), insert(3), failing(4)])))
    expect(await run(ids)).toEqual([2, 3])
  })

  it("undoes a nested transaction that is still running when the outer one ends", async () => {
    const [written, committed] = [signal(), signal()]
    const nested = outcome(transaction(Effect.all([insert(2), written.give, committed.wait])))
    const program = Effect.gen(function* () {
      const [, fiber] = yield* transaction(Effect.all([insert(1), fork(nested), written.wait]))
      return yield* Effect.andThen(committed.give, Fiber.join(fiber))
    })
    expect([await run(program), await run(ids)]).toEqual(["Unknown", [1]])
  })

  it.each([
    ["succeeds", Effect.void, ["ok", [1, 2]]],
    ["fails", refuse, ["Unknown", []]]
  ])("does not hang when a nested transaction waits for an outer statement, and then %s", async (_, end, expected) => {
    const [begun, done] = [signal(), signal()]
    const nested = Effect.ignore(transaction(Effect.all([insert(1), begun.give, done.wait, end])))
    const result = await run(outcome(transaction(together(nested, Effect.all([begun.wait, insert(2), done.give])))))
    expect([result, await run(ids)]).toEqual(expected)
  })

  it("reports the success of a nested transaction before a waiting sibling can interrupt it", async () => {
    const [begun, reports] = [signal(), []]
    const nested = Effect.onExit(transaction(Effect.all([insert(1), begun.give, aMoment])), (exit) =>
      Effect.sync(() => reports.push(exit._tag))
    )
    await run(outcome(transaction(together(nested, Effect.andThen(begun.wait, insert(1))))))
    expect(reports).toEqual(["Success"])
  })

  it("runs many nested transactions at once", async () => {
    const all = Array.from({ length: 200 }, (_, id) => id)
    const nested = (id) => outcome(transaction(Effect.andThen(insert(id), id % 2 === 0 ? Effect.void : refuse)))
    await run(transaction(together(...all.map(nested))))
    expect(await run(ids)).toEqual(all.filter((id) => id % 2 === 0))
  })

  // The PostgreSQL driver of Effect 4 waits for the end of the stream, also without us.
  it.skipIf(db.dialect === "sqlite" || (db.dialect === "pg" && version === 4))(
    "allows statements between the rows of a stream",
    async () => {
      const copy = Effect.flatMap(SqlClient, (sql) =>
        Stream.runForEach(sql`SELECT id FROM people`.stream, ({ id }) => transaction(insert(id + 10)))
      )
      await run(transaction(Effect.all([insert(1), insert(2), copy])))
      expect(await run(ids)).toEqual([1, 2, 11, 12])
    }
  )

  it.skipIf(db.dialect === "sqlite")("makes a stream wait for a nested transaction", async () => {
    const seen = []
    const read = Effect.flatMap(SqlClient, (sql) =>
      Stream.runForEach(sql`SELECT id FROM people`.stream, ({ id }) => Effect.sync(() => seen.push(id)))
    )
    await run(transaction(Effect.andThen(insert(7), besideFailure(transaction, read))))
    expect(seen).toEqual([7])
  })

  it.runIf(version === 4)("keeps afterCommit and batch of Effect 4.2 working", async ({ skip }) => {
    skip(await run(Effect.map(SqlClient, (sql) => sql.batch === undefined)))
    const called = []
    const program = Effect.flatMap(SqlClient, (sql) => {
      const note = (name) => sql.afterCommit(Effect.map(ids, (stored) => called.push([name, stored])))
      const batch = sql.batch([sql`INSERT INTO people VALUES (2, '2')`])
      const undone = outcome(transaction(Effect.andThen(note("undone"), refuse)))
      return transaction(Effect.all([transaction(note("kept")), undone, besideFailure(transaction, batch)]))
    })
    await run(program)
    expect(called).toEqual([["kept", [2]]])
  })
}

const reading = (db) => {
  const { run, failureOf } = db

  it("has the database refuse a write, and only there", async () => {
    for (const write of [insert(1), transaction(insert(1)), Effect.andThen(readOnly(ids), insert(1))]) {
      expect(ApiError.describe(await failureOf(readOnly(write)))).toMatch(/read[- ]?only/i)
    }
    await run(Effect.all([insert(1), transaction(insert(2))]))
    expect(await run(readOnly(ids))).toEqual([1, 2])
  })

  it("leaves the client able to write after calls that overlap", async () => {
    const both = together(readOnly(Effect.andThen(ids, aMoment)), readOnly(Effect.all([aMoment, aMoment, ids])))
    await run(Effect.all([both, readOnly(both), insert(1)]))
    if (db.dialect !== "mysql") await run(transaction(Effect.andThen(both, insert(2))))
    expect(await run(ids)).toEqual(db.dialect === "mysql" ? [1] : [1, 2])
  })

  it.skipIf(db.dialect === "mysql")("sees the writes around it, and keeps those beside it", async () => {
    const begun = signal()
    const reader = readOnly(Effect.all([begun.give, aMoment]).pipe(Effect.andThen(ids)))
    const work = Effect.andThen(insert(1), together(reader, Effect.andThen(begun.wait, insert(2))))
    expect((await run(transaction(work)))[0]).toEqual([1])
    expect(await run(ids)).toEqual([1, 2])
  })

  it.runIf(db.dialect === "mysql")("says that MySQL cannot make part of a transaction read-only", async () => {
    const [, error] = await run(transaction(Effect.all([insert(1), Effect.flip(readOnly(insert(2))), insert(3)])))
    expect(ApiError.describe(error)).toMatch(/MySQL cannot make a part of a transaction read-only/)
    expect(await run(ids)).toEqual([1, 3])
  })
}

export const everyDatabase = (db, model) => {
  describe("a transaction", () => endings(db))
  describe("nested transactions", () => nesting(db))
  describe("readOnly", () => reading(db))
  describe("violation", () => violations(db))
  it("stores exactly the writes of the effects that reported success", () => checkModel(db, model), 120_000)
}
