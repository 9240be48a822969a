/**
 * The connection of one outermost transaction, and what is known of that transaction's health.
 *
 * A database can give up a transaction while the effect goes on: SQLite rolls back for some errors, MySQL for a
 * deadlock, and a MySQL procedure may commit. Later statements would then be stored one by one. To ask before each
 * statement would cost a round trip, so a session is in one of three states:
 *
 * - Healthy: statements are sent at once.
 * - Unverified, after a statement has failed, was interrupted or may have committed: the database is asked first.
 * - Ruined, once the transaction can only be rolled back: every statement fails with the reason.
 */
import * as Effect from "effect/Effect"
import type { Dialect, Step } from "./dialects.js"
import { markUncommitted } from "./failures.js"
import { sqlKindOf } from "./kinds.js"
import { makeLock } from "./lock.js"
import type { Connection, SqlClient, SqlError } from "./sqlClient.js"
import { onlyReads, readsDiagnostics } from "./statements.js"
import type { StockSavepoints } from "./stockSavepoints.js"

export class Session {
  /** Why the transaction can only be rolled back, once that is so. */
  ruinedBy: SqlError | undefined
  /** When the latest statement ended. */
  usedAt = performance.now()
  /**
   * The RELEASE of `sql.withTransaction`, which is put off until the next statement. A nested transaction thus ends
   * without a round trip, during which an interruption would report failure for writes that stay.
   */
  release: Step<unknown> | undefined
  /** Whether the database may have given up the transaction since it was last asked. */
  isUnverified = false
  /** The latest failure of a statement in that time. */
  private failure: SqlError | undefined
  private openStreams = 0

  constructor(
    readonly sql: SqlClient,
    readonly connection: Connection,
    readonly dialect: Dialect,
    readonly stockSavepoints: StockSavepoints,
    /** False inside the user's own `sql.withTransaction`, whose COMMIT we cannot prevent. */
    readonly ownsCommit: boolean
  ) {}

  /** Every use of the connection goes through here, so that none is sent before the outcome of the last is known. */
  readonly exclusively = makeLock()

  /** Notes how a statement ends. One that is interrupted may still fail, with nobody to hear of it. */
  watch<A>(statement: Step<A>): Step<A> {
    return statement.pipe(
      Effect.tapError(this.noteFailure),
      Effect.onError(() => Effect.sync(() => void (this.isUnverified = true)))
    )
  }

  readonly noteFailure = (error: SqlError): Effect.Effect<void> =>
    Effect.sync(() => {
      if (sqlKindOf(markUncommitted(error)) === "TransactionOver") return
      this.isUnverified = true
      this.failure = error
    })

  /** For when the database has shown that the transaction can go on. */
  markVerified(): void {
    this.isUnverified = false
    this.failure = undefined
  }

  /** A stream can fail at any time, so the session counts as unverified for as long as one is open. */
  readonly whileStreaming = Effect.acquireRelease(
    Effect.sync(() => void this.openStreams++),
    () => Effect.sync(() => (this.openStreams--, (this.isUnverified = true)))
  )

  /** Gives the reason that holds: the first one, unless the new one says that writes may be stored. */
  ruin(reason: SqlError): SqlError {
    if (this.ruinedBy === undefined || sqlKindOf(reason) === "OutcomeUnknown") this.ruinedBy = markUncommitted(reason)
    return this.ruinedBy
  }

  private readonly failIfRuined: Step = Effect.suspend(() => (this.ruinedBy ? Effect.fail(this.ruinedBy) : Effect.void))

  /** Asks the database whether the transaction can go on. */
  readonly verify: Step = Effect.uninterruptible(
    Effect.flatMap(this.failIfRuined, () =>
      Effect.matchEffect(this.dialect.verify(this.connection, this.failure), {
        onSuccess: () => Effect.sync(() => this.markVerified()),
        onFailure: (error) => {
          // On MySQL, DDL may have committed the transaction of `sql.withTransaction` long ago, as it does in each
          // migration.
          if (!this.ownsCommit && sqlKindOf(error) === "OutcomeUnknown") return Effect.void
          // PostgreSQL takes statements again after a rollback to a savepoint, so its transaction is not ruined yet.
          return Effect.fail(this.dialect.name === "pg" ? markUncommitted(error) : this.ruin(error))
        }
      })
    )
  )

  /** Asks the database only if the session is unverified. `next` are the statements that are about to be sent, where they are known. */
  verifyBefore(next?: ReadonlyArray<string>): Step {
    return Effect.suspend(() => {
      // On MySQL the question resets ROW_COUNT(). It can wait for the next write, unless a deadlock has rolled back.
      const canWait =
        this.dialect.name === "mysql" &&
        sqlKindOf(this.failure) !== "Aborted" &&
        next?.every((statement) => onlyReads(statement) || readsDiagnostics(statement))
      return canWait || (!this.isUnverified && this.openStreams === 0) ? this.failIfRuined : this.verify
    })
  }

  /**
   * Fails unless these statements would run inside the transaction, and sends the RELEASE that was put off. PostgreSQL
   * is not asked, since it refuses such statements by itself.
   */
  prepareFor(next?: ReadonlyArray<string>, { verifies } = { verifies: true }): Step {
    return Effect.flatMap(verifies && this.dialect.name !== "pg" ? this.verifyBefore(next) : this.failIfRuined, () => {
      const { release } = this
      this.release = undefined
      return release === undefined ? Effect.void : Effect.uninterruptible(Effect.ignore(this.watch(release)))
    })
  }
}
