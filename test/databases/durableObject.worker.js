// The Durable Object of durableObject.spec.ts. Its URL names a program, and the transactions to run it with.
import { layer } from "#sqlite-do"
import { SqlClient } from "#sql-client"
import { Effect } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { SqlErrors } from "effect-errdetail/sql"

const programs = (sql, transaction) => {
  const add = (id) => sql`INSERT INTO people VALUES (${id})`
  const failing = (id) => Effect.ignore(transaction(Effect.andThen(add(id), Effect.fail(new Errors.Conflict()))))
  return {
    commits: transaction(add(1)),
    nests: transaction(Effect.all([add(1), failing(2), transaction(Effect.all([add(3), failing(4)]))])),
    nestsAtOnce: transaction(Effect.all([failing(1), transaction(add(2)), failing(3)], { concurrency: 3 })),
    mixes: sql.withTransaction(transaction(Effect.all([sql.withTransaction(add(1)), failing(2)]))),
    duplicate: transaction(Effect.all([add(1), add(1)])),
    plainDuplicate: Effect.all([add(1), add(1)]),
    plainOrphan: sql`INSERT INTO pets VALUES (9)`,
    compositeKey: Effect.all([
      sql`CREATE TABLE "odd one" (a, "b, c", UNIQUE (a, "b, c"))`,
      sql`INSERT INTO "odd one" VALUES (1, 2), (1, 2)`
    ]),
    expressionIndex: Effect.all([sql`CREATE UNIQUE INDEX "it's" ON people (abs(id))`, add(1), add(-1)]),
    reads: SqlErrors.readOnly(sql`SELECT * FROM people`)
  }
}

export class Database {
  constructor({ storage }) {
    this.layer = layer({ storage, db: storage.sql })
  }

  fetch({ url }) {
    const [, name, through] = new URL(url).pathname.split("/")
    return Effect.gen(function* () {
      const sql = yield* SqlClient
      yield* sql`CREATE TABLE people (id INTEGER PRIMARY KEY)`
      yield* sql`CREATE TABLE pets (owner INTEGER REFERENCES people (id))`
      const program = programs(sql, through === "ours" ? SqlErrors.transaction : sql.withTransaction)[name]
      const error = yield* Effect.match(program, {
        onSuccess: () => undefined,
        onFailure: (failure) => (failure._tag === "SqlError" ? SqlErrors.classify(failure) : failure)
      })
      const rows = (yield* sql`SELECT id FROM people ORDER BY id`).map(({ id }) => id)
      const [text, violation] = [error && ApiError.describe(error), SqlErrors.violation(error)]
      return Response.json({ result: error?._tag ?? "ok", rows, text, violation })
    }).pipe(Effect.provide(this.layer), Effect.runPromise)
  }
}

export default { fetch: (request, { objects }) => objects.get(objects.newUniqueId()).fetch(request) }
