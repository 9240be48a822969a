import { causeOf, leavesOf } from "#adapter/cause.js"
import { withFiber } from "#adapter/fiber.js"
import {
  currentTransaction,
  type PlatformTransaction,
  SqlClient,
  type SqlError,
  withTransaction,
  yieldNow
} from "#adapter/sql.js"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type { Leaf } from "../../adapters/leaf.js"
import { dialectOf } from "./dialects.js"
import {
  type Classified,
  classify,
  classifyCommit,
  classifyUncommitted,
  explained,
  isSqlError,
  isSqlFailure,
  kindOf,
  refusal
} from "./failures.js"
import { Enclosing, guard, levelOf } from "./guard.js"
import { Level } from "./level.js"
import { mendLibsql } from "./libsql.js"
import type { Sender } from "./platformSavepoints.js"
import { Session } from "./session.js"

/** What one run of a transaction has learned, since the platform's result alone does not tell it. */
interface Run<A> {
  readonly caller: Sender
  /** The level around it, unless it is the outermost. */
  readonly parent: Level | undefined
  /** Absent on a driver whose statements we cannot see. */
  level?: Level
  /** How the effect ended. Absent if it never began. */
  exit?: Exit.Exit<A, unknown>
}

const outermostLevel = (sql: SqlClient, transaction: PlatformTransaction, readOnly: boolean, ownsCommit: boolean) => {
  const dialect = dialectOf(sql)
  return dialect && guard(transaction, new Level(new Session(sql, transaction[0], dialect, ownsCommit), readOnly))
}

/** The level that this fiber is in. A transaction that the platform began is guarded from here on. */
const currentLevel = (sql: SqlClient, { transaction }: Sender): Effect.Effect<Level | undefined> => {
  const known = transaction && levelOf(transaction)
  if (transaction === undefined || known !== undefined) return Effect.succeed(known)
  // A sibling that has taken the connection already gets to send its statement first.
  return Effect.as(yieldNow, outermostLevel(sql, transaction, false, false))
}

/** Runs the effect as a new level. This happens inside the platform's transaction. */
const asLevel = <A, E, R>(sql: SqlClient, run: Run<A>, readOnly: boolean, effect: Effect.Effect<A, E, R>) =>
  Effect.flatMap(currentTransaction(sql), (transaction): Effect.Effect<A, E | SqlError, R> => {
    if (transaction !== undefined && run.parent !== undefined) {
      // Effect 3 keeps one transaction for all clients. The copies of one client share `reserve`.
      if (run.parent.session.sql.reserve !== sql.reserve) {
        return Effect.fail(refusal("a transaction of another client is open, and would receive these statements"))
      }
      return run.parent.withChild(readOnly, run.caller, (child) =>
        (run.level = guard(transaction, child)).enclose(effect)
      )
    }
    const level = transaction && outermostLevel(sql, transaction, readOnly, true)
    if (level !== undefined) return (run.level = level).enclose(effect)
    return readOnly ? Effect.die(new Error("SqlErrors.readOnly works on PostgreSQL, MySQL and SQLite only.")) : effect
  })

/** The failure by which an outermost `readOnly` has the platform roll back. */
const finished = Symbol("finished")

const failure = (value: Classified): Leaf => ({ _tag: "Fail", value })

/** The platform makes a defect of some failures of BEGIN and COMMIT. */
const classifyAll = (leaves: ReadonlyArray<Leaf>, as: (error: unknown) => Classified) =>
  leaves.map((leaf) => (isSqlFailure(leaf.value) ? failure(as(leaf.value)) : leaf))

/** The effect's own failure, in which only its typed SQL errors are replaced. */
const ownLeaves = (cause: Cause.Cause<unknown>, level: Level | undefined): ReadonlyArray<Leaf> => {
  const as = level === undefined ? classifyUncommitted : classify
  const own = leavesOf(cause)
  const leaves = own.map((leaf) => (leaf._tag === "Fail" && isSqlFailure(leaf.value) ? failure(as(leaf.value)) : leaf))
  const lost = level?.session.lost
  const isUnsaid = kindOf(lost) === "OutcomeUnknown" && !own.some(({ value }) => kindOf(value) === "OutcomeUnknown")
  return isUnsaid ? [failure(classify(lost)), ...leaves] : leaves
}

/** The leaves of the result, for a transaction that the platform has ended with this cause. None means success. */
const outcome = <A>(run: Run<A>, cause: Cause.Cause<unknown>, commits: boolean): Effect.Effect<ReadonlyArray<Leaf>> => {
  const { exit, level, parent } = run
  if (exit === undefined) {
    return Effect.map(explained(cause, parent?.whyOver ?? Effect.void), (notBegun) =>
      classifyAll(leavesOf(notBegun), classifyUncommitted)
    )
  }
  const leaves = leavesOf(cause)
  if (exit._tag === "Success" && commits) {
    return Effect.succeed(classifyAll(leaves, parent === undefined ? classifyCommit : classifyUncommitted))
  }
  // A failed ROLLBACK takes the place of the effect's failure, or outranks it. But the database stores nothing without
  // a COMMIT, so that failure is still the right answer.
  const own = exit._tag === "Failure" ? exit.cause : undefined
  const known = new Set([finished, ...(own === undefined ? [] : leavesOf(own).map(({ value }) => value))])
  const added = leaves.filter(({ value }) => !known.has(value))
  const ofRollback = added.filter(({ value }) => isSqlError(value))
  return Effect.as(ofRollback.length === 0 ? Effect.void : Effect.logWarning("ROLLBACK failed", causeOf(ofRollback)), [
    ...(own === undefined ? [] : ownLeaves(own, level)),
    ...added.filter((leaf) => !ofRollback.includes(leaf))
  ])
}

export const inTransaction = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  { readOnly }: { readonly readOnly: boolean }
): Effect.Effect<A, Exclude<E, SqlError> | Classified, R | SqlClient> =>
  Effect.gen(function* () {
    const sql = yield* SqlClient
    mendLibsql(sql)
    const caller = { fiber: yield* withFiber(Effect.succeed), transaction: yield* currentTransaction(sql) }
    const run: Run<A> = { caller, parent: yield* currentLevel(sql, caller) }
    const commits = !readOnly || run.parent !== undefined
    const body = asLevel(sql, run, readOnly, effect).pipe(
      Effect.onExit((exit) => Effect.sync(() => void (run.exit = exit))),
      Effect.tap(() => (commits ? Effect.void : Effect.fail(finished))),
      Effect.provideService(Enclosing, "nothing")
    )
    const whole = Effect.provideService(
      withTransaction(sql, body, readOnly),
      Enclosing,
      readOnly ? "readOnly" : "transaction"
    )
    const conclude = (leaves: ReadonlyArray<Leaf>) =>
      leaves.length === 0 && !commits && run.exit?._tag === "Success"
        ? Effect.succeed(run.exit.value)
        : // Every typed SqlError has just been replaced, which the compiler cannot see.
          Effect.failCause(causeOf(leaves) as Cause.Cause<Exclude<E, SqlError> | Classified>)
    return yield* Effect.uninterruptibleMask((restore) =>
      Effect.matchCauseEffect(restore(whole), {
        onSuccess: Effect.succeed,
        onFailure: (cause) => Effect.flatMap(outcome(run, cause, commits), conclude)
      })
    )
  })
