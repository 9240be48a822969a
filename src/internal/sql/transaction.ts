/**
 * Runs an effect in `sql.withTransaction`, which still reserves the connection and sends BEGIN, COMMIT and ROLLBACK.
 * Inside it the effect runs as a {@link Level}, and what it fails with is replaced by what really happened.
 */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import { requireAssumptions } from "../compat/assumptions.js"
import { causeOf, leavesOf } from "../compat/cause.js"
import { asDefects, type Leaf } from "../compat/leaf.js"
import { savepointPrefix } from "./connection.js"
import { dialectOf, run, runAll, type Step } from "./dialects.js"
import {
  type Classified,
  classify,
  classifyCommit,
  classifyUncommitted,
  isSqlFailure,
  needsClassifying,
  partlyStored,
  refusal,
  withUnderlyingFailure
} from "./failures.js"
import { sqlKindOf } from "./kinds.js"
import { StockCall, guard, levelOf } from "./guard.js"
import { Level } from "./level.js"
import { libsqlClientOf, patchLibsql } from "./libsql.js"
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

/** How far one run of a transaction has come, which the result of `sql.withTransaction` does not tell. */
interface Progress {
  readonly readOnly: boolean
  readonly isNested: boolean
  /** Absent on a driver whose statements we cannot see. */
  level: Level | undefined
  /** How the effect ended. Absent if it never began. */
  exit?: Exit.Exit<unknown, unknown>
}

/** Guards a transaction of `sql.withTransaction`, unless its database is unknown or its driver nests by other means. */
const outermostLevel = (sql: SqlClient, transaction: StockTransaction, readOnly: boolean, ownsCommit: boolean) =>
  Effect.gen(function* () {
    const [connection, dialect] = [transaction[0], dialectOf(sql)]
    const prefix = dialect && (yield* savepointPrefix(sql, connection))
    if (dialect === undefined || prefix === undefined) return undefined
    const session = new Session(sql, connection, dialect, new StockSavepoints(prefix), ownsCommit)
    const level = levelOf(transaction) ?? guard(transaction, new Level(session, readOnly))
    // A sibling fiber may have read the unguarded connection already. The yield lets it send its statement before our savepoint.
    if (!ownsCommit) yield* yieldNow
    return level
  })

/** After this many idle milliseconds, a connection may have been lost without a statement to say so. */
const idleLimit = 20

/** The last step of an outermost transaction. `sql.withTransaction` commits next. */
const beforeCommit = (session: Session, readOnly: boolean): Step =>
  Effect.suspend(() => {
    const { connection, dialect, sql } = session
    // A connection that was lost while idle is retryable. Unless we ask now, it looks like one that was lost during COMMIT.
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
      onFailure: (error) => (sqlKindOf(error) === undefined ? Effect.void : Effect.fail(error))
    })
    return Effect.andThen(verified, committed)
  })

const cannotEnforce = (sql: SqlClient): Step<never> =>
  dialectOf(sql) === undefined
    ? Effect.die(new Error("SqlErrors.readOnly works on PostgreSQL, MySQL and SQLite only."))
    : Effect.fail(refusal("readOnly cannot be enforced on a driver with transactions of its own. Use transaction"))

/** Runs the effect as a level. This happens inside `sql.withTransaction`. */
const asLevel = <A, E, R>(sql: SqlClient, effect: Effect.Effect<A, E, R>, progress: Progress) =>
  Effect.gen(function* () {
    const transaction = yield* currentTransaction(sql)
    const { isNested, readOnly } = progress
    const holds = () => transaction !== undefined || libsqlClientOf(sql) === undefined
    yield* requireAssumptions("SqlErrors", [{ that: "libsql keeps its transaction under a known key", holds }])
    if (transaction && !isNested) progress.level = yield* outermostLevel(sql, transaction, readOnly, true)
    const { level } = progress
    if (transaction === undefined || level === undefined) return yield* readOnly ? cannotEnforce(sql) : effect
    const { session } = level
    if (isNested) return yield* guard(transaction, level).enclose(withOwnBatches(effect), session.verifyBefore([]))
    // SQLite has one connection, so there the outermost transactions wait for each other too.
    const body = session.dialect.name === "sqlite" ? withOwnBatches(effect) : effect
    return yield* level.enclose(body, beforeCommit(session, readOnly))
  })

type Leaves = ReadonlyArray<Leaf>

const failure = (value: unknown): Leaf => ({ _tag: "Fail", value })

/** The effect's own failure, in which only its SQL errors are replaced. */
const ownLeaves = (own: Leaves, level: Level | undefined): Leaves => {
  const toError = level === undefined ? classifyUncommitted : classify
  const leaves = own.map((leaf) => (needsClassifying(leaf) ? failure(toError(leaf.value)) : leaf))
  if (level?.session.ruinedBy === undefined) return leaves
  const kind = sqlKindOf(level.session.ruinedBy)
  if (kind === "OutcomeUnknown") {
    return own.some(({ value }) => sqlKindOf(value) === kind)
      ? leaves
      : [failure(classify(level.session.ruinedBy)), ...leaves]
  }
  // Inside the user's own `sql.withTransaction` this becomes a defect. An error could be caught there, and that
  // transaction would then report success for writes that are gone.
  const mayCommit = !level.session.ownsCommit && kind !== "Disconnected"
  return mayCommit ? [...asDefects(leaves), { _tag: "Die", value: level.session.ruinedBy }] : leaves
}

/** What a failed transaction reports. `leaves` are those of the cause with which `sql.withTransaction` has failed. */
const reportedLeaves = ({ exit, isNested, level, readOnly }: Progress, leaves: Leaves): Effect.Effect<Leaves> => {
  if (exit?._tag !== "Failure") {
    // `sql.withTransaction` makes a defect of some failures of BEGIN and COMMIT.
    const toError = exit === undefined || isNested || readOnly ? classifyUncommitted : classifyCommit
    return Effect.succeed(leaves.map((leaf) => (isSqlFailure(leaf.value) ? failure(toError(leaf.value)) : leaf)))
  }
  const own = leavesOf(exit.cause)
  const added = leaves.filter((leaf) => !own.some(({ value }) => value === leaf.value))
  // A failed ROLLBACK takes the place of the effect's failure, or outranks it. But the database stores nothing without
  // a COMMIT, so that failure is still the right answer. After a savepoint, a COMMIT may yet come.
  const ofRollback = isNested ? [] : added.filter(({ value }) => isSqlFailure(value))
  const others = added.filter((leaf) => !ofRollback.includes(leaf))
  // A savepoint that could not be rolled back still holds the effect's writes, so its failure must not be caught.
  const savepointRemains = others.some(({ _tag, value }) => _tag === "Die" && isSqlFailure(value))
  const logged = ofRollback.length === 0 ? Effect.void : Effect.logWarning("ROLLBACK failed", causeOf(ofRollback))
  return Effect.as(logged, [...(savepointRemains ? asDefects(own) : ownLeaves(own, level)), ...others])
}

const failWith = <E>(progress: Progress, cause: Cause.Cause<E | SqlError>) =>
  Effect.gen(function* () {
    const nested = progress.isNested ? progress.level : undefined
    if (nested) yield* nested.undo
    const reason =
      nested && progress.exit === undefined ? yield* withUnderlyingFailure(cause, nested.verifySession) : cause
    // Every typed SqlError is replaced here, which the compiler cannot see.
    const replaced = causeOf(yield* reportedLeaves(progress, leavesOf(reason)))
    return yield* Effect.failCause(replaced as Cause.Cause<Exclude<E, SqlError> | Classified>)
  })

export const inTransaction = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  { readOnly }: { readonly readOnly: boolean }
): Effect.Effect<A, Exclude<E, SqlError> | Classified, R | SqlClient> =>
  Effect.gen(function* () {
    const sql = yield* SqlClient
    patchLibsql(sql)
    const around = yield* currentTransaction(sql)
    const parent = around && (levelOf(around) ?? (yield* outermostLevel(sql, around, false, false)))
    const child = parent && new Level(parent.session, readOnly, parent)
    const progress: Progress = { readOnly, isNested: around !== undefined, level: child }
    const body = asLevel(sql, effect, progress).pipe(
      Effect.onExit((exit) => Effect.sync(() => void (progress.exit = exit))),
      Effect.provideService(StockCall, {})
    )
    // Effect 3 keeps one transaction for all clients. The copies of one client share `reserve`.
    const whole =
      parent === undefined || parent.session.sql.reserve === sql.reserve
        ? withTransaction(sql, body, readOnly)
        : Effect.fail(refusal("a transaction of another client is open, and would receive these statements"))
    return yield* Effect.uninterruptibleMask((restore) =>
      restore(Effect.provideService(whole, StockCall, { readOnly, control: child?.control(restore) })).pipe(
        Effect.tap(() => child?.keep ?? Effect.void),
        Effect.matchCauseEffect({ onSuccess: Effect.succeed, onFailure: (cause) => failWith<E>(progress, cause) })
      )
    )
  })
