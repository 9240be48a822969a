import { SqliteClient } from "@effect/sql-sqlite-node"
import { onFile, useDatabase } from "../features/sql/database.js"
import { differential } from "../features/sql/differential.js"
import { everyDatabase } from "../features/sql/everyDatabase.js"
import { everySqlite } from "../features/sql/everySqlite.js"

const db = useDatabase(
  "sqlite",
  onFile((filename, options) => SqliteClient.layer({ filename, ...options }))
)

everyDatabase(db, { runs: 500 })
differential(db)
everySqlite(db)
