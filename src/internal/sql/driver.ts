import * as Effect from "effect/Effect"
import { requireAssumptions } from "../compat/assumptions.js"
import { tryNesting } from "./connection.js"
import type { Connection, SqlClient } from "./sqlClient.js"
import { savepointIn } from "./statements.js"

// The copies of one client share `reserve`.
const known = new WeakMap<SqlClient["reserve"], string | undefined>()

/** What the names of a driver's savepoints start with, or `undefined` if it nests by other means. It is tried once. */
export const savepointPrefix = (sql: SqlClient, connection: Connection): Effect.Effect<string | undefined> =>
  Effect.gen(function* () {
    if (known.has(sql.reserve)) return known.get(sql.reserve)
    const { controls, statements, hasFailed } = yield* tryNesting(sql, connection)
    const prefix = /^(\D+)1$/.exec(savepointIn(controls[0] ?? "")?.name ?? "")?.[1]
    // Durable Objects nest through their storage, and their driver refuses any connection but its own.
    if (controls.length > 0 || (!hasFailed && statements.length === 0)) {
      yield* requireAssumptions("SqlErrors", [
        { that: "a statement runs on the connection in its context", holds: () => statements.length > 0 },
        { that: "a nested transaction makes a numbered savepoint", holds: () => prefix !== undefined }
      ])
    }
    known.set(sql.reserve, prefix)
    return prefix
  })
