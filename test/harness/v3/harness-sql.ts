import { LibsqlClient } from "@effect/sql-libsql"
import { PgClient } from "@effect/sql-pg"
export { SqlClient } from "@effect/sql/SqlClient"

export const sqlite = (file) => LibsqlClient.layer({ url: `file:${file}` })

export const postgres = (port) =>
  PgClient.layer({ host: "127.0.0.1", port, username: "postgres", database: "postgres", maxConnections: 1 })
