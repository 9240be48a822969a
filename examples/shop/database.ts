import { ApiError, Errors, SqlClient } from "#version/imports.js"
import { LibsqlClient } from "@effect/sql-libsql"
import { Effect, Layer } from "effect"

const schema = [
  "CREATE TABLE IF NOT EXISTS users (id INTEGER PRIMARY KEY, email TEXT NOT NULL UNIQUE, salt TEXT NOT NULL, hash TEXT NOT NULL)",
  "CREATE TABLE IF NOT EXISTS sessions (digest TEXT PRIMARY KEY, user INTEGER NOT NULL REFERENCES users)",
  "CREATE TABLE IF NOT EXISTS products (sku TEXT PRIMARY KEY, cents INTEGER NOT NULL, stock INTEGER NOT NULL CHECK (stock >= 0))",
  "CREATE TABLE IF NOT EXISTS orders (id INTEGER PRIMARY KEY, user INTEGER NOT NULL REFERENCES users, totalCents INTEGER NOT NULL, placedAt INTEGER NOT NULL)",
  "INSERT OR IGNORE INTO products VALUES ('tea', 450, 1000), ('teapot', 2900, 3)"
]

export const Database = (file: string) =>
  Layer.effectDiscard(
    Effect.flatMap(SqlClient.SqlClient, (sql) => Effect.forEach(schema, (statement) => sql.unsafe(statement)))
  ).pipe(Layer.provideMerge(LibsqlClient.layer({ url: `file:${file}` })))

/**
 * For what a transaction can fail with. A broken constraint that no handler expects is the shop's own fault, so an
 * endpoint has only `Unavailable` left to declare.
 */
export const hideSqlFailures = ApiError.mapTags({
  AlreadyExists: Errors.Unknown,
  FailedPrecondition: Errors.Unknown,
  Aborted: Errors.Unavailable
})
