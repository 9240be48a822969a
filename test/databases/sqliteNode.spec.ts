import { SqliteClient } from "@effect/sql-sqlite-node"
import { onFile, useDatabase } from "../sql/database.js"
import { differential } from "../sql/differential.js"
import { everyDatabase } from "../sql/everyDatabase.js"
import { everySqlite } from "../sql/everySqlite.js"

const db = useDatabase(
  "sqlite",
  onFile((filename, options) => SqliteClient.layer({ filename, ...options }))
)

everyDatabase(db, { runs: 500 })
differential(db)
everySqlite(db)
