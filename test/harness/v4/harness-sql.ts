import { LibsqlClient } from "@effect/sql-libsql"
import { PgClient } from "@effect/sql-pg"
import { Effect, Logger, Schema } from "effect"
import { Model } from "effect/schema"
import { SqlClient as Client, SqlModel, SqlResolver } from "effect/sql"
export { Migrator } from "effect/sql"
export { SqlClient } from "effect/sql/SqlClient"

export const libsql = (url) => LibsqlClient.layer({ url })

export const postgres = (config) => PgClient.layer({ host: "127.0.0.1", ...config })

export const logsInto = (logs) => Logger.layer([Logger.map(Logger.formatLogFmt, (line) => logs.push(line))])

class Person extends Model.Class("Person")({ id: Model.GeneratedByApp(Schema.Number), email: Schema.String }) {}

export const repository = SqlModel.makeRepository(Person, { tableName: "people", spanPrefix: "People", idColumn: "id" })

/** Gives the function that asks an SqlResolver about one number. `execute` gets the client and the whole batch. */
export const resolver = (execute) =>
  Effect.map(Client.SqlClient, (sql) => {
    const made = SqlResolver.ordered({
      Request: Schema.Number,
      Result: Schema.Any,
      execute: (all) => execute(sql, all)
    })
    return (id) => SqlResolver.request(id, made)
  })

/** Absent before Effect 4.0.6. */
export const { BeginTransaction } = Client
