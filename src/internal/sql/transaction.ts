import * as Effect from "effect/Effect"
import { requireAssumptions } from "../compat/assumptions.js"
import { dialectOf, run, runAll, type Step } from "./dialects.js"
import { savepointPrefix } from "./driver.js"
import { type Classified, partlyStored, refusal } from "./failures.js"
import { kindOf } from "./kinds.js"
import { Enclosing, guard, levelOf } from "./guard.js"
import { Level } from "./level.js"
import { libsqlClientOf, mendLibsql } from "./libsql.js"
import { type Attempt, failWith } from "./outcome.js"
import { Session } from "./session.js"
import {
  currentTransaction,
  leavesFailedCommitOpen,
  type StockTransaction,
  SqlClient,
  type SqlError,
  withOwnBatches,
  withTransaction,
  yieldNow
} from "./sqlClient.js"
import { StockSavepoints } from "./stockSavepoints.js"

/** Guards a transaction of `sql.withTransaction`, unless its database is unknown or its driver nests by other means. */
const outermostLevel = (sql: SqlClient, transaction: StockTransaction, readOnly: boolean, ownsCommit: boolean) =>
  Effect.gen(function* () {
    const [connection, dialect] = [transaction[0], dialectOf(sql)]
    const prefix = dialect && (yield* savepointPrefix(sql, connection))
    if (dialect === undefined || prefix === undefined) return undefined
    const session = new Session(sql, connection, dialect, new StockSavepoints(prefix), ownsCommit)
    const level = levelOf(transaction) ?? guard(transaction, new Level(session, readOnly))
    // A sibling that has taken the connection already gets to send its statement first.
    if (!ownsCommit) yield* yieldNow
    return level
  })

/** After this many idle milliseconds, a connection may have been lost without a statement to say so. */
const idleLimit = 20

/** The last step of an outermost transaction. `sql.withTransaction` commits next. */
const beforeCommit = (session: Session, readOnly: boolean): Step =>
  Effect.suspend(() => {
    const { connection, dialect, sql } = session
    // The answer tells a connection that was lost earlier, which is retryable, from one that is lost during COMMIT.
    const isIdle = dialect.name !== "sqlite" && performance.now() - session.usedAt > idleLimit
    const verified = isIdle ? session.verify : session.verifyBefore()
    if (readOnly && dialect.name === "pg") {
      // A failed read that the effect has caught loses no write, but PostgreSQL cannot commit after it.
      return Effect.matchEffect(verified, {
        onSuccess: Effect.succeed,
        onFailure: (error) => Effect.mapError(runAll(connection, "ROLLBACK", "BEGIN"), () => error)
      })
    }
    if (readOnly || dialect.name !== "sqlite" || !leavesFailedCommitOpen(sql)) return verified
    // SQLite stays in a transaction whose COMMIT it refuses. If that happens here, `sql.withTransaction` rolls it back.
    const committed = Effect.matchEffect(run(connection, "COMMIT"), {
      onSuccess: () => Effect.mapError(runAll(connection, "BEGIN"), (error) => partlyStored("it has committed", error)),
      onFailure: (error) => (kindOf(error) === undefined ? Effect.void : Effect.fail(error))
    })
    return Effect.andThen(verified, committed)
  })

const cannotEnforce = (sql: SqlClient): Step<never> =>
  dialectOf(sql) === undefined
    ? Effect.die(new Error("SqlErrors.readOnly works on PostgreSQL, MySQL and SQLite only."))
    : Effect.fail(refusal("readOnly cannot be enforced on a driver with transactions of its own. Use transaction"))

/** Runs the effect as a level. This happens inside `sql.withTransaction`. */
const asLevel = <A, E, R>(sql: SqlClient, effect: Effect.Effect<A, E, R>, attempt: Attempt) =>
  Effect.gen(function* () {
    const transaction = yield* currentTransaction(sql)
    const { isNested, readOnly } = attempt
    const holds = () => transaction !== undefined || libsqlClientOf(sql) === undefined
    yield* requireAssumptions("SqlErrors", [{ that: "libsql keeps its transaction under a known key", holds }])
    if (transaction && !isNested) attempt.level = yield* outermostLevel(sql, transaction, readOnly, true)
    const { level } = attempt
    if (transaction === undefined || level === undefined) return yield* readOnly ? cannotEnforce(sql) : effect
    const { session } = level
    if (isNested) return yield* guard(transaction, level).enclose(withOwnBatches(effect), session.verifyBefore([]))
    // SQLite has one connection, so there the outermost transactions wait for each other too.
    const body = session.dialect.name === "sqlite" ? withOwnBatches(effect) : effect
    return yield* level.enclose(body, beforeCommit(session, readOnly))
  })

export const inTransaction = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  { readOnly }: { readonly readOnly: boolean }
): Effect.Effect<A, Exclude<E, SqlError> | Classified, R | SqlClient> =>
  Effect.gen(function* () {
    const sql = yield* SqlClient
    mendLibsql(sql)
    const around = yield* currentTransaction(sql)
    const parent = around && (levelOf(around) ?? (yield* outermostLevel(sql, around, false, false)))
    const child = parent && new Level(parent.session, readOnly, parent)
    const attempt: Attempt = { readOnly, isNested: around !== undefined, level: child }
    const body = asLevel(sql, effect, attempt).pipe(
      Effect.onExit((exit) => Effect.sync(() => void (attempt.exit = exit))),
      Effect.provideService(Enclosing, {})
    )
    // Effect 3 keeps one transaction for all clients. The copies of one client share `reserve`.
    const whole =
      parent === undefined || parent.session.sql.reserve === sql.reserve
        ? withTransaction(sql, body, readOnly)
        : Effect.fail(refusal("a transaction of another client is open, and would receive these statements"))
    return yield* Effect.uninterruptibleMask((restore) =>
      restore(Effect.provideService(whole, Enclosing, { readOnly, control: child?.control(restore) })).pipe(
        Effect.tap(() => child?.keep ?? Effect.void),
        Effect.matchCauseEffect({ onSuccess: Effect.succeed, onFailure: (cause) => failWith<E>(attempt, cause) })
      )
    )
  })
