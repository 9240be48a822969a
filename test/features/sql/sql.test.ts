import { apiOf, causes, endpoint, fork, start } from "#harness"
import { postgres, SqlClient, sqlite } from "#harness-sql"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { PGlite } from "@electric-sql/pglite"
import { PGLiteSocketServer } from "@electric-sql/pglite-socket"
import { Cause, Deferred, Effect, Fiber, ManagedRuntime, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from "vitest"
import { secret, using } from "../../harness/support.js"

const { transaction, readOnly } = SqlErrors
const query = (text) => Effect.flatMap(SqlClient, (sql) => sql.unsafe(text))
const insert = (id, email = `'${id}'`) => query(`INSERT INTO people VALUES (${id}, ${email})`)
const ids = Effect.map(query("SELECT id FROM people ORDER BY id"), (rows) => rows.map(({ id }) => id))

const tables = [
  "CREATE TABLE people (id INTEGER PRIMARY KEY, email TEXT NOT NULL CONSTRAINT private_name UNIQUE)",
  "CREATE TABLE pets (owner INTEGER REFERENCES people ON DELETE RESTRICT)",
  "CREATE TABLE later (owner INTEGER REFERENCES people DEFERRABLE INITIALLY DEFERRED)"
]

const folder = mkdtempSync(join(tmpdir(), "errdetail-sql-"))
const file = join(folder, "test.db")
let pglite

const listening = async () => {
  pglite ??= await PGlite.create()
  const server = new PGLiteSocketServer({ db: pglite, host: "127.0.0.1", port: 0, maxConnections: 5 })
  await server.start()
  return { layer: postgres(Number(server.getServerConn().split(":")[1])), stop: () => server.stop() }
}

afterAll(async () => {
  await pglite?.close()
  rmSync(folder, { recursive: true })
})

describe.each([
  ["SQLite", async () => ({ layer: sqlite(file), stop: () => {} })],
  ["PostgreSQL", listening]
])("on %s", (name, open) => {
  let database, runtime
  const run = (effect) => runtime.runPromise(effect)
  const failureOf = (effect) => run(Effect.flip(effect))

  beforeAll(async () => {
    database = await open()
    runtime = ManagedRuntime.make(database.layer)
    await run(Effect.forEach(tables, query))
  })
  beforeEach(() => run(Effect.forEach(["pets", "later", "people"], (table) => query(`DELETE FROM ${table}`))))
  afterAll(async () => {
    await runtime.dispose()
    await database.stop()
  })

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
      const exit = await runtime.runPromiseExit(transaction(Effect.andThen(insert(1), Effect.failCause(cause))))
      expect(causes.valuesOf(exit.cause)).toEqual(causes.valuesOf(cause))
      expect(await run(ids)).toEqual([])
    }
  })

  it.each([transaction, readOnly])("leaves nothing behind on an interruption (%#)", async (inTransaction) => {
    const interrupted = Effect.gen(function* () {
      const started = yield* Deferred.make()
      const work = inTransaction === transaction ? insert(1) : ids
      const fiber = yield* fork(inTransaction(Effect.all([work, Deferred.succeed(started, 0), Effect.never])))
      yield* Deferred.await(started)
      yield* Fiber.interrupt(fiber)
    })
    await run(Effect.andThen(interrupted, transaction(insert(2))))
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
  ])("classifies %s, and the next transaction works", async (_, effect, kind) => {
    await run(insert(1))
    const error = await failureOf(transaction(Effect.andThen(insert(5), effect)))
    expect(error).toBeInstanceOf(Errors[kind])
    expect(ApiError.describe(error)).toMatch(/constraint|syntax/i)
    await run(transaction(insert(3)))
    expect(await run(ids)).toEqual([1, 3])
  })

  it("lets a waiting transaction through after a failed COMMIT", async () => {
    const both = [query("INSERT INTO later VALUES (9)"), insert(1)].map((effect) => Effect.exit(transaction(effect)))
    expect((await run(Effect.all(both, { concurrency: 2 }))).map(({ _tag }) => _tag)).toEqual(["Failure", "Success"])
  })

  it("leaves an SqlError that the effect made a defect one", async () => {
    await run(insert(1))
    expect(ApiError.fromCause((await runtime.runPromiseExit(transaction(Effect.orDie(insert(1))))).cause).status).toBe(
      500
    )
  })

  it("rolls back only the inner of two transactions", async () => {
    await run(
      transaction(Effect.all([insert(1), Effect.ignore(transaction(Effect.andThen(insert(2), insert(1)))), insert(3)]))
    )
    expect(await run(ids)).toEqual([1, 3])
  })

  it("has the database refuse a write in readOnly, and only there", async () => {
    for (const write of [insert(1), transaction(insert(1)), Effect.andThen(readOnly(ids), insert(1))]) {
      expect(ApiError.describe(await failureOf(readOnly(write)))).toMatch(/read-?only/i)
    }
    expect(
      await run(
        transaction(Effect.all([insert(1), readOnly(ids), insert(2)]).pipe(Effect.map((results) => results[1])))
      )
    ).toEqual([1])
    await run(insert(3))
    expect(await run(readOnly(ids))).toEqual([1, 2, 3])
  })

  it("shows a client nothing of the SQL, and logs it", async () => {
    await run(insert(1, `'${secret}'`))
    const cases = {
      409: transaction(insert(2, `'${secret}'`)),
      400: transaction(query("INSERT INTO later VALUES (9)")),
      500: transaction(insert(2, "NULL")),
      mapped: Effect.orDie(insert(2, `'${secret}'`))
    }
    const sql = await run(Effect.map(SqlClient, (client) => client))
    const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/:name", { params: { name: Schema.String } })]), {
      format: Format.problem()
    })
    const handlers = { run: ({ params }) => Effect.provideService(cases[params.name], SqlClient, sql) }
    const server = await using(start({ api, handlers, options: { map: SqlErrors.classify } }))
    for (const each of Object.keys(cases)) {
      const { status, text } = await server.call(`/${each}`)
      expect(status).toBe(Number(each) || 409)
      expect(text).not.toMatch(/people|later|private_name|constraint|s3cr3t|sql/i)
      expect(server.logs.at(-1).message).toMatch(/constraint/i)
    }
  })

  it.runIf(name === "SQLite")("is Aborted while another process writes, and works after", async () => {
    const other = ManagedRuntime.make(sqlite(file))
    onTestFinished(() => other.dispose())
    const whileLocked = Effect.andThen(
      insert(1),
      Effect.promise(() => failureOf(transaction(insert(2))))
    )
    expect(await other.runPromise(transaction(whileLocked))).toBeInstanceOf(Errors.Aborted)
    await run(transaction(insert(3)))
    expect(await run(ids)).toEqual([1, 3])
  })

  // PGlite has one backend, so it cannot have a real conflict. It can raise the same errors.
  it.runIf(name === "PostgreSQL").each(["serialization_failure", "deadlock_detected"])(
    "makes %s Aborted",
    async (condition) => {
      expect(await failureOf(transaction(query(`DO $$ BEGIN RAISE ${condition}; END $$`)))).toMatchObject({
        _tag: "Aborted",
        retryable: true
      })
    }
  )

  it.runIf(name === "PostgreSQL")("fails a transaction whose failed statement was swallowed", async () => {
    expect((await failureOf(transaction(Effect.andThen(insert(1), Effect.ignore(insert(1)))))).status).toBe(500)
    expect(await run(ids)).toEqual([])
  })
})

it("a lost connection is Unavailable, in a transaction and before the next", async () => {
  const { layer, stop } = await listening()
  const runtime = ManagedRuntime.make(layer)
  onTestFinished(() => runtime.dispose())
  const lose = Effect.all([query("SELECT 1"), Effect.promise(stop), query("SELECT 2")])
  for (const effect of [lose, query("SELECT 3")]) {
    expect(ApiError.fromCause((await runtime.runPromiseExit(transaction(effect))).cause)).toBeInstanceOf(
      Errors.Unavailable
    )
  }
})

it("classify knows only SQL errors", () => {
  expect(SqlErrors.classify(Object.assign(new Error(), { code: "ECONNREFUSED" }))).toBeInstanceOf(Errors.Unknown)
})
