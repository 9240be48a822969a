import { LibsqlClient } from "@effect/sql-libsql"
import { PgClient } from "@effect/sql-pg"
import { Model, SqlClient as Client, SqlResolver } from "@effect/sql"
import { Effect, Logger, Schema } from "effect"
export { Migrator } from "@effect/sql"
export { SqlClient } from "@effect/sql/SqlClient"

export const libsql = (url) => LibsqlClient.layer({ url })

export const postgres = (config) => PgClient.layer({ host: "127.0.0.1", ...config })

export const logsInto = (logs) =>
  Logger.replace(
    Logger.defaultLogger,
    Logger.map(Logger.logfmtLogger, (line) => logs.push(line))
  )

class Person extends Model.Class("Person")({ id: Model.GeneratedByApp(Schema.Number), email: Schema.String }) {}

export const repository = Model.makeRepository(Person, { tableName: "people", spanPrefix: "People", idColumn: "id" })

/** Gives the function that asks an SqlResolver about one number. `execute` gets the client and the whole batch. */
export const resolver = (execute) =>
  Effect.flatMap(Client.SqlClient, (sql) =>
    SqlResolver.ordered("Ask", { Request: Schema.Number, Result: Schema.Any, execute: (all) => execute(sql, all) })
  ).pipe(Effect.map((made) => made.execute))

export const BeginTransaction = undefined
