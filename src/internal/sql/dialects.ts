/** Where PostgreSQL, MySQL and SQLite differ in how a transaction fails, ends and is kept from writing. */
import * as Effect from "effect/Effect"
import { asObject } from "../wire/json.js"
import { partlyStored, refusal, transactionOver } from "./failures.js"
import { sqlKindOf } from "./kinds.js"
import { beginStatement, type Connection, type SqlClient, type SqlError } from "./sqlClient.js"
import { readOnlyOnMysql, type SqlDialect, wordsOf } from "./statements.js"

/** Work on the connection that needs no services. */
export type Step<A = void> = Effect.Effect<A, SqlError>

/** The words of the statements that may have written: those that are to be undone, and those of the transaction. */
export type WrittenWords = Readonly<Record<"undone" | "all", ReadonlySet<string>>>

export interface Dialect {
  readonly name: SqlDialect
  /** Fails unless the transaction can go on. `failure` is the latest failure of a statement, if one has failed. */
  readonly verify: (connection: Connection, failure: SqlError | undefined) => Step
  /** Makes the database refuse writes, and gives the step that allows them again. */
  readonly refuseWrites: (connection: Connection, isNested: boolean) => Step<Step>
  /** Where a rollback can leave writes behind: runs its statement, and fails if it did. */
  readonly checkRollback?: (connection: Connection, statement: string, written: WrittenWords) => Step
}

/** It is suspended because sqlite-node prepares a statement as soon as it is named. */
export const run = (connection: Connection, statement: string): Step<ReadonlyArray<Record<string, unknown>>> =>
  Effect.suspend(() => connection.executeUnprepared(statement, [], undefined))

export const runAll = (connection: Connection, ...statements: ReadonlyArray<string>): Step =>
  Effect.forEach(statements, (statement) => run(connection, statement), { discard: true })

const rolledBack = (failure: SqlError | undefined): SqlError =>
  transactionOver("the database has rolled it back", failure)

const postgres: Dialect = {
  name: "pg",
  // In an aborted transaction COMMIT rolls back without an error, while any other statement fails with 25P02.
  verify: (connection, failure) =>
    Effect.mapError(runAll(connection, "SELECT 1"), (error) =>
      sqlKindOf(error) === "TransactionOver"
        ? transactionOver("it is aborted, since a statement in it has failed or was interrupted", failure ?? error)
        : error
    ),
  // READ ONLY lasts until its savepoint ends. RELEASE ends it and keeps the locks and settings, which a rollback would drop.
  refuseWrites: (connection, isNested) =>
    Effect.as(
      runAll(connection, ...(isNested ? ["SAVEPOINT errdetail_read_only"] : []), "SET TRANSACTION READ ONLY"),
      isNested ? runAll(connection, "RELEASE SAVEPOINT errdetail_read_only") : Effect.void
    )
}

// Two numbers of MySQL's protocol: SERVER_STATUS_IN_TRANS and ER_WARNING_NOT_COMPLETE_ROLLBACK.
const inTransactionFlag = 1
const incompleteRollback = 1196

const tablesWithoutRollback = `SELECT TABLE_NAME AS name FROM information_schema.TABLES
  WHERE TABLE_SCHEMA NOT IN ('mysql', 'sys', 'information_schema', 'performance_schema')
  AND ENGINE IN (SELECT ENGINE FROM information_schema.ENGINES WHERE TRANSACTIONS = 'NO')`

const mysql: Dialect = {
  name: "mysql",
  // Only `executeRaw` gives the server's status flags. It prepares its statement, and DO is one that MySQL can prepare.
  verify: (connection, failure) =>
    Effect.flatMap(connection.executeRaw("DO 0", []), (header) => {
      if (Number(asObject(header)?.serverStatus) & inTransactionFlag) return Effect.void
      return Effect.fail(
        sqlKindOf(failure) === "Aborted" ? rolledBack(failure) : partlyStored("a statement has ended it", failure)
      )
    }),
  refuseWrites: (connection, isNested) =>
    isNested
      ? Effect.fail(refusal("MySQL cannot make a part of a transaction read-only. Call readOnly outside it"))
      : Effect.flatMap(beginStatement, (begin = "") =>
          Effect.as(runAll(connection, ...readOnlyOnMysql(begin)), Effect.void)
        ),
  checkRollback: (connection, statement, { undone, all }) =>
    Effect.gen(function* () {
      const warnings = yield* Effect.andThen(run(connection, statement), run(connection, "SHOW WARNINGS"))
      if (!warnings.some(({ Code }) => Number(Code) === incompleteRollback)) return
      // The server also warns for a temporary table, and for a write from before the savepoint.
      const tables = (yield* run(connection, tablesWithoutRollback)).map(({ name }) => wordsOf(String(name)))
      const namesSuchATable = (words: ReadonlySet<string>) =>
        tables.some((name) => name.every((word) => words.has(word)))
      if (!namesSuchATable(undone) && (tables.length === 0 || all.has("temporary") || namesSuchATable(all))) return
      return yield* Effect.fail(partlyStored("it wrote to a table whose engine cannot roll back, such as MyISAM"))
    })
}

const sqlite: Dialect = {
  name: "sqlite",
  // BEGIN succeeds only if the transaction is gone. It then opens an empty one, for `sql.withTransaction` to roll back.
  verify: (connection, failure) =>
    Effect.matchEffect(run(connection, "BEGIN"), {
      onSuccess: () => Effect.fail(rolledBack(failure)),
      onFailure: (error) => {
        const kind = sqlKindOf(error)
        return kind === undefined ? Effect.void : Effect.fail(kind === "TransactionOver" ? rolledBack(failure) : error)
      }
    }),
  // `query_only` is a setting of the connection and outlasts the transaction, so it has to be put back.
  refuseWrites: (connection) =>
    run(connection, "PRAGMA query_only").pipe(
      Effect.tap(() => run(connection, "PRAGMA query_only = 1")),
      Effect.map(([before]) => runAll(connection, `PRAGMA query_only = ${Number(before?.query_only)}`)),
      Effect.mapError((error) =>
        sqlKindOf(error) === undefined
          ? refusal("readOnly cannot be enforced: this database refuses PRAGMA query_only. Use transaction", error)
          : error
      )
    )
}

export const dialectOf = (sql: SqlClient): Dialect | undefined =>
  sql.onDialectOrElse({ pg: () => postgres, mysql: () => mysql, sqlite: () => sqlite, orElse: () => undefined })
