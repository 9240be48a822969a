import * as Effect from "effect/Effect"
import type { Dialect, Step } from "./dialects.js"
import { markUncommitted } from "./failures.js"
import { kindOf } from "./kinds.js"
import { makeLock } from "./lock.js"
import type { Connection, SqlClient, SqlError } from "./sqlClient.js"
import { onlyReads, readsDiagnostics } from "./statements.js"
import type { StockSavepoints } from "./stockSavepoints.js"

/** The connection of one outermost transaction, and what is known of that transaction's health. */
export class Session {
  /** Why the transaction can only be rolled back, once that is so. */
  lost: SqlError | undefined
  /** When the latest statement ended. */
  usedAt = performance.now()
  /**
   * The RELEASE of `sql.withTransaction`, which is put off until the next statement. A nested transaction thus ends
   * without a round trip, during which an interruption would report failure for writes that stay.
   */
  release: Step<unknown> | undefined
  /** Set while the database may have given up the transaction, with the failure that suggests it. */
  doubt: { readonly failure?: SqlError } | undefined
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
      Effect.onError(() => Effect.sync(() => void (this.doubt ??= {})))
    )
  }

  readonly noteFailure = (error: SqlError): Effect.Effect<void> =>
    Effect.sync(() => {
      if (kindOf(markUncommitted(error)) !== "TransactionOver") this.doubt = { failure: error }
    })

  /** A stream can fail at any time, so the doubt lasts as long as its scope. */
  readonly whileStreaming = Effect.acquireRelease(
    Effect.sync(() => void this.openStreams++),
    () => Effect.sync(() => (this.openStreams--, (this.doubt ??= {})))
  )

  /** The first reason stays, unless the new one says that writes were stored. */
  lose(reason: SqlError): SqlError {
    if (this.lost === undefined || kindOf(reason) === "OutcomeUnknown") this.lost = markUncommitted(reason)
    return this.lost
  }

  private readonly unlessLost: Step = Effect.suspend(() => (this.lost ? Effect.fail(this.lost) : Effect.void))

  /** Asks the database whether the transaction can go on. */
  readonly verify: Step = Effect.uninterruptible(
    Effect.flatMap(this.unlessLost, () =>
      Effect.matchEffect(this.dialect.verify(this.connection, this.doubt?.failure), {
        onSuccess: () => Effect.sync(() => void (this.doubt = undefined)),
        onFailure: (error) => {
          // On MySQL, DDL may have committed the transaction of `sql.withTransaction` long ago, as it does in each
          // migration.
          if (!this.ownsCommit && kindOf(error) === "OutcomeUnknown") return Effect.void
          // A rollback to a savepoint mends what PostgreSQL refuses.
          return Effect.fail(this.dialect.name === "pg" ? markUncommitted(error) : this.lose(error))
        }
      })
    )
  )

  /** Asks only if in doubt. `next` are the statements that are about to be sent, where they are known. */
  verifyBefore(next?: ReadonlyArray<string>): Step {
    return Effect.suspend(() => {
      // On MySQL the question resets ROW_COUNT(). Unless a deadlock is the doubt, the answer can wait for a write.
      const canWait =
        this.dialect.name === "mysql" &&
        kindOf(this.doubt?.failure) !== "Aborted" &&
        next?.every((statement) => onlyReads(statement) || readsDiagnostics(statement))
      return canWait || (this.doubt === undefined && this.openStreams === 0) ? this.unlessLost : this.verify
    })
  }

  /** Fails unless these statements would run inside the transaction. PostgreSQL refuses them by itself. */
  ready(next?: ReadonlyArray<string>, { asks } = { asks: true }): Step {
    return Effect.flatMap(asks && this.dialect.name !== "pg" ? this.verifyBefore(next) : this.unlessLost, () => {
      const { release } = this
      this.release = undefined
      return release === undefined ? Effect.void : Effect.uninterruptible(Effect.ignore(this.watch(release)))
    })
  }
}
