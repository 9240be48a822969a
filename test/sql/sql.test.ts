// The databases that need no set-up. `npm run test:databases` runs the same suites, and races, on real servers.
import { libsql, postgres, SqlClient } from "#harness-sql"
import { PGlite } from "@electric-sql/pglite"
import { PGLiteSocketServer } from "@electric-sql/pglite-socket"
import { Effect } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"
import { describe, expect, it } from "vitest"
import { connect, ids, insert, onFile, outcome, query, useDatabase } from "./database.js"
import { differential } from "./differential.js"
import { everyDatabase, serve } from "./everyDatabase.js"
import { everySqlite } from "./everySqlite.js"
import { relayTo } from "./relay.js"

const { transaction, classify } = SqlErrors

describe("libsql", () => {
  const db = useDatabase(
    "sqlite",
    onFile((file) => libsql(`file:${file}`))
  )
  everyDatabase(db, { runs: 100 })
  everySqlite(db)
  differential(db, { isQuick: true })
})

describe("libsql in memory", () => {
  const db = useDatabase("sqlite", () => ({ layer: libsql(":memory:") }))

  it("keeps its database through transactions that succeed and fail", async () => {
    const all = [insert(1), Effect.all([insert(2), insert(1)]), query("INSERT INTO later VALUES (9)"), insert(3)]
    const results = await db.run(Effect.forEach(all, (effect) => outcome(transaction(effect))))
    expect(results).toEqual(["ok", "AlreadyExists", "FailedPrecondition", "ok"])
    expect(await db.run(SqlErrors.readOnly(ids))).toEqual([1, 3])
    await db.run(insert(4))
  })
})

describe("PGlite", () => {
  const layerAt = (port) => postgres({ port, username: "postgres", database: "postgres", maxConnections: 1 })
  const db = useDatabase("pg", async () => {
    const pglite = await PGlite.create()
    const server = new PGLiteSocketServer({ db: pglite, host: "127.0.0.1", port: 0, maxConnections: 5 })
    await server.start()
    const port = Number(server.getServerConn().split(":")[1])
    return { port, layer: layerAt(port), stop: () => server.stop().then(() => pglite.close()) }
  })
  // PGlite has one backend, so it can neither cancel a statement nor have a conflict. It can raise the same errors.
  everyDatabase(db, { runs: 40, interruptsStatements: false })
  differential(db, { isQuick: true })
  const raise = (condition) => query(`DO $$ BEGIN RAISE ${condition}; END $$`)

  it.each([
    ["serialization_failure", "Aborted"],
    ["deadlock_detected", "Aborted"],
    ["lock_not_available", "Aborted"],
    ["connection_failure", "Unavailable"],
    ["database_dropped", "Unavailable"],
    ["protocol_violation", "Unknown"],
    ["restrict_violation", "FailedPrecondition"],
    ["exclusion_violation", "AlreadyExists"]
  ])("makes %s %s", async (condition, kind) => {
    expect(await db.failureOf(transaction(raise(condition)))).toBeInstanceOf(Errors[kind])
  })

  it("takes a wrong number of parameters for a bug, and not for a lost connection", async () => {
    const statement = Effect.flatMap(SqlClient, (sql) => sql.unsafe("SELECT $1::int, $2::int", [1]))
    const errors = [await db.failureOf(transaction(statement)), classify(await db.failureOf(statement))]
    expect(errors).toMatchObject(Array(2).fill({ _tag: "Unknown", details: [] }))
  })

  it("answers a statement timeout with 504, through an error that is still one of Classified", async () => {
    const slow = raise("query_canceled")
    const cases = {
      plain: transaction(slow),
      nested: transaction(transaction(slow)),
      wrappedInside: transaction(ApiError.withContext(slow, "adding up", [{ code: "report" }])),
      wrappedOutside: ApiError.withContext(transaction(slow), "adding up"),
      classified: Effect.mapError(slow, classify),
      classifiedTwice: Effect.mapError(transaction(slow), classify)
    }
    const server = await serve(db, cases)
    for (const [name, effect] of Object.entries(cases)) {
      expect(await db.failureOf(effect)).toBeInstanceOf(Errors.Unknown)
      expect((await server.call(`/${name}`)).status, name).toBe(504)
      expect(server.logs.at(-1).text).toMatch(/query_canceled/)
    }
    const mapped = await serve(db, { slow: Effect.orDie(slow) }, { map: classify })
    expect((await mapped.call("/slow")).status).toBe(504)
    const wrapped = await db.failureOf(cases.wrappedInside)
    expect([ApiError.describe(wrapped), wrapped.details]).toEqual([
      expect.stringMatching(/^adding up/),
      [{ code: "report" }]
    ])
  })

  it("does not retry a COMMIT whose answer is lost", async () => {
    const relay = await relayTo(db.port)
    relay.loseAnswer("COMMIT")
    const error = await connect(layerAt(relay.port)).failureOf(ApiError.retry(transaction(insert(1))))
    expect(error).toMatchObject({ _tag: "Unknown", details: [{ code: "outcome_unknown" }] })
    expect(await db.run(ids)).toEqual([1])
  })
})

it("classify knows only SQL errors", () => {
  expect(classify(Object.assign(new Error(), { code: "ECONNREFUSED" }))).toMatchObject({ _tag: "Unknown", details: [] })
})
