import type { Connection, SqlClient, SqlError } from "#adapter/sql.js"
import * as Effect from "effect/Effect"
import { type Dialect, run, type Step } from "./dialects.js"
import { kindOf, markUncommitted, transactionOver } from "./failures.js"
import { makeLock } from "./lock.js"
import { PlatformSavepoints } from "./platformSavepoints.js"

/** The connection of one outermost transaction, and what is known of that transaction's health. */
export class Session {
  /** Why the transaction can only be rolled back, once that is so. */
  lost: SqlError | undefined
  /** Lets a waiter tell a busy connection from an idle one. */
  statementsRun = 0
  readonly platformSavepoints = new PlatformSavepoints()

  /** Set while the database may have given up the transaction, with the failure that suggests it. */
  private doubt: { readonly failure?: SqlError } | undefined
  private openStreams = 0
  private unreleased: string | undefined

  constructor(
    readonly sql: SqlClient,
    readonly connection: Connection,
    readonly dialect: Dialect,
    /** False inside the platform's own `withTransaction`, whose COMMIT we cannot prevent. */
    readonly ownsCommit: boolean
  ) {}

  /** Every use of the connection goes through here, so that none is sent before the outcome of the last is known. */
  readonly exclusively = makeLock()

  /** Notes how a statement ends. One that is interrupted may still fail, with nobody to hear of it. */
  watch<A>(statement: Step<A>): Step<A> {
    return statement.pipe(
      Effect.tapError((error) => this.noteFailure(error)),
      Effect.onError(() => Effect.sync(() => this.suspect()))
    )
  }

  noteFailure(error: SqlError): Effect.Effect<void> {
    return Effect.sync(() => {
      markUncommitted(error)
      if (kindOf(error) !== "TransactionOver") this.doubt = { failure: error }
    })
  }

  suspect(): void {
    this.doubt ??= {}
  }

  /** A stream can fail at any time, so the doubt lasts as long as its scope. */
  readonly whileStreaming = Effect.acquireRelease(
    Effect.sync(() => void this.openStreams++),
    () =>
      Effect.sync(() => {
        this.openStreams--
        this.suspect()
      })
  )

  /** The first reason stays, unless the new one says that writes were stored. */
  lose(reason: SqlError): SqlError {
    if (this.lost === undefined || kindOf(reason) === "OutcomeUnknown") this.lost = markUncommitted(reason)
    return this.lost
  }

  /** Fails unless the next statement would run inside the transaction. */
  readonly ready: Step = Effect.suspend(() => Effect.andThen(this.stillOpen, this.release))

  private readonly stillOpen: Step = Effect.suspend(() =>
    this.dialect.refusesAfterFailure && this.lost === undefined ? Effect.void : this.verifyIfInDoubt
  )

  /** Asks the database whether the transaction can go on. */
  readonly verify: Step = Effect.uninterruptible(
    Effect.suspend(() => {
      if (this.lost !== undefined) return Effect.fail(this.lost)
      return Effect.matchEffect(this.dialect.verify(this.connection, this.doubt?.failure), {
        onSuccess: () => Effect.sync(() => void (this.doubt = undefined)),
        // A rollback to a savepoint mends what PostgreSQL refuses.
        onFailure: (error) => Effect.fail(this.dialect.refusesAfterFailure ? markUncommitted(error) : this.lose(error))
      })
    })
  )

  readonly verifyIfInDoubt: Step = Effect.suspend(() =>
    this.lost === undefined && this.doubt === undefined && this.openStreams === 0 ? Effect.void : this.verify
  )

  /**
   * Puts off the release of a savepoint until the next statement. A nested transaction thus ends without a round
   * trip, during which an interruption would report failure for writes that stay.
   */
  releaseLater(savepoint: string): void {
    this.unreleased = savepoint
  }

  /** Undoes all since a savepoint. If that fails, the writes can only be undone with the whole transaction. */
  rollBackTo(savepoint: string): Effect.Effect<void> {
    const rollBack = this.dialect.checkedRollback ?? run
    const rolledBack = Effect.andThen(this.stillOpen, () =>
      rollBack(this.connection, `ROLLBACK TO SAVEPOINT ${savepoint}`)
    )
    return Effect.match(rolledBack, {
      onSuccess: () => {
        this.doubt = undefined
        this.releaseLater(savepoint)
      },
      onFailure: (error) => void this.lose(transactionOver("a nested transaction could not be rolled back", error))
    })
  }

  /** Finds out whether the platform's ROLLBACK, which comes next, will leave writes behind. */
  readonly checkRollback: Effect.Effect<void> = Effect.suspend(() => {
    const checked = this.dialect.checkedRollback?.(this.connection, "ROLLBACK") ?? Effect.void
    return Effect.match(Effect.andThen(this.stillOpen, checked), {
      onSuccess: () => {},
      onFailure: (error) => void this.lose(error)
    })
  })

  private readonly release: Step = Effect.suspend(() => {
    const savepoint = this.unreleased
    if (savepoint === undefined) return Effect.void
    return Effect.uninterruptible(
      Effect.suspend(() => {
        this.unreleased = undefined
        return Effect.asVoid(this.watch(run(this.connection, `RELEASE SAVEPOINT ${savepoint}`)))
      })
    )
  })
}
