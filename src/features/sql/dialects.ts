/** Where PostgreSQL, MySQL and SQLite differ in how a transaction fails, ends and is kept from writing. */
import type { Connection, SqlClient, SqlError } from "#adapter/sql.js"
import { asObject } from "#core/json.js"
import * as Effect from "effect/Effect"
import { kindOf, partlyStored, refusal, transactionOver } from "./failures.js"

export type Step<A = void> = Effect.Effect<A, SqlError>

export interface Dialect {
  /** Matches a statement, without its leading comments, that would end the transaction. */
  readonly ending: RegExp
  /** Whether a statement that has succeeded may have ended it all the same. */
  readonly mayEnd: (statement: string) => boolean
  /**
   * True where a failed statement makes the database refuse all others until a rollback. Elsewhere the statements
   * after a failure may find no transaction, and would each be committed.
   */
  readonly refusesAfterFailure: boolean
  /** Fails unless the transaction can go on. `failure` is the latest failure of a statement, if that is the doubt. */
  readonly verify: (connection: Connection, failure: SqlError | undefined) => Step
  /** Makes the database refuse writes, and gives the step that a rollback needs in order to allow them again. */
  readonly refuseWrites: (connection: Connection, isNested: boolean) => Step<Step>
  /** Where a rollback can leave writes behind: runs its statement, and fails if it did. */
  readonly checkedRollback?: (connection: Connection, statement: string) => Step
}

/** It is suspended because sqlite-node prepares a statement as soon as it is named. */
export const run = (connection: Connection, statement: string): Step<ReadonlyArray<Record<string, unknown>>> =>
  Effect.suspend(() => connection.executeUnprepared(statement, [], undefined))

/** A statement from its first keyword on. */
export const withoutLeadingComments = (statement: string): string => {
  const skipped = /[\s(;]+|(?:--|#).*|\/\*M?!\d*|\/\*[^]*?\*\//y
  let start = 0
  while (skipped.test(statement)) start = skipped.lastIndex
  return statement.slice(start)
}

const rollbackOfAll = String.raw`ROLLBACK(?!\s+(?:(?:WORK|TRANSACTION)\s+)?TO\b)`

const startingWith = (...keywords: ReadonlyArray<string>): RegExp =>
  new RegExp(String.raw`^(?:${keywords.join("|")})\b`, "i")

const rolledBack = (failure: SqlError | undefined): SqlError =>
  transactionOver("the database has rolled it back", failure)

const postgres: Dialect = {
  ending: startingWith("COMMIT", "END", "ABORT", rollbackOfAll, String.raw`PREPARE\s+TRANSACTION`),
  mayEnd: () => false,
  refusesAfterFailure: true,
  // After a failure, COMMIT rolls back without an error. Any other statement fails.
  verify: (connection, failure) =>
    run(connection, "SELECT 1").pipe(
      Effect.mapError((error) =>
        kindOf(error) === "TransactionOver"
          ? transactionOver("it is aborted, since a statement in it has failed or was interrupted", failure ?? error)
          : error
      ),
      Effect.asVoid
    ),
  refuseWrites: (connection) => Effect.as(run(connection, "SET TRANSACTION READ ONLY"), Effect.void)
}

// Two numbers of MySQL's protocol: SERVER_STATUS_IN_TRANS and ER_WARNING_NOT_COMPLETE_ROLLBACK.
const inTransactionFlag = 1
const incompleteRollback = 1196

const plainStatement = startingWith("SELECT", "INSERT", "UPDATE", "DELETE", "REPLACE", "WITH")

/** What the server answers to a statement that gives no rows. */
const statusAfter = (connection: Connection, statement: string) =>
  Effect.map(connection.executeRaw(statement, []), (header) => asObject(header) ?? {})

const mysql: Dialect = {
  // All but the first two commit implicitly.
  ending: startingWith(
    "COMMIT",
    rollbackOfAll,
    String.raw`BEGIN(?!\s+NOT\s+ATOMIC)|START\s+TRANSACTION|LOCK\s+TABLES?`,
    String.raw`(?:CREATE|DROP)(?!\s+(?:OR\s+REPLACE\s+)?TEMPORARY\b|\s+PREPARE\b)|ALTER|RENAME|TRUNCATE`,
    String.raw`GRANT|REVOKE|FLUSH|(?:ANALYZE|CHECK|OPTIMIZE|REPAIR)\s+TABLE`
  ),
  mayEnd: (statement) => !plainStatement.test(statement) || /;\s*\S/.test(statement),
  refusesAfterFailure: false,
  verify: (connection, failure) =>
    Effect.flatMap(statusAfter(connection, "DO 0"), ({ serverStatus }) => {
      if (Number(serverStatus) & inTransactionFlag) return Effect.void
      return Effect.fail(
        kindOf(failure) === "Aborted" ? rolledBack(failure) : partlyStored("a statement has ended it", failure)
      )
    }),
  refuseWrites: (connection, isNested) =>
    isNested
      ? Effect.fail(
          refusal(
            "MySQL cannot make a part of a transaction read-only. Call readOnly outside the transaction, or leave it out"
          )
        )
      : Effect.as(run(connection, "START TRANSACTION READ ONLY"), Effect.void),
  checkedRollback: (connection, statement) =>
    statusAfter(connection, statement).pipe(
      Effect.flatMap(({ warningStatus }) => (warningStatus ? run(connection, "SHOW WARNINGS") : Effect.succeed([]))),
      Effect.flatMap((warnings) =>
        warnings.some(({ Code }) => Number(Code) === incompleteRollback)
          ? Effect.fail(partlyStored("it wrote to a table whose engine cannot roll back, such as MyISAM"))
          : Effect.void
      )
    )
}

const sqlite: Dialect = {
  ending: startingWith("COMMIT", "END", rollbackOfAll),
  mayEnd: () => false,
  refusesAfterFailure: false,
  // BEGIN succeeds only if the transaction is gone. It then opens an empty one, for the platform's ROLLBACK to end.
  verify: (connection, failure) =>
    Effect.matchEffect(run(connection, "BEGIN"), {
      onSuccess: () => Effect.fail(rolledBack(failure)),
      onFailure: (error) => {
        const kind = kindOf(error)
        return kind === undefined ? Effect.void : Effect.fail(kind === "TransactionOver" ? rolledBack(failure) : error)
      }
    }),
  // The switch belongs to the connection, so it has to be put back.
  refuseWrites: (connection) =>
    Effect.flatMap(run(connection, "PRAGMA query_only"), ([before]) =>
      Effect.as(
        run(connection, "PRAGMA query_only = 1"),
        Effect.asVoid(run(connection, `PRAGMA query_only = ${Number(before?.query_only)}`))
      )
    )
}

export const dialectOf = (sql: SqlClient): Dialect | undefined =>
  sql.onDialectOrElse({ pg: () => postgres, mysql: () => mysql, sqlite: () => sqlite, orElse: () => undefined })
