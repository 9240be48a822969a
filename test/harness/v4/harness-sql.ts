import { LibsqlClient } from "@effect/sql-libsql"
import { PgClient } from "@effect/sql-pg"
import { Logger } from "effect"
export { SqlClient } from "effect/sql/SqlClient"

export const libsql = (url) => LibsqlClient.layer({ url })

export const postgres = (config) => PgClient.layer({ host: "127.0.0.1", ...config })

export const logsInto = (logs) => Logger.layer([Logger.map(Logger.formatLogFmt, (line) => logs.push(line))])
