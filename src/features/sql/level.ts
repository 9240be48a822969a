import { withFiber } from "#adapter/fiber.js"
import { currentTransaction, type SqlError, yieldNow } from "#adapter/sql.js"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { run, type Step, withoutLeadingComments } from "./dialects.js"
import { explained, refusal, transactionOver } from "./failures.js"
import { makeLock } from "./lock.js"
import type { Sender } from "./platformSavepoints.js"
import type { Session } from "./session.js"

/** How long a nested transaction may leave the connection idle before we take it to be waiting for a sibling. */
const patience = 2000

const ended = (): SqlError =>
  transactionOver("it has already ended. A fiber that it forks must be joined before it returns")

const tangled = (): SqlError =>
  transactionOver("sql.withTransaction was rolled back while another fiber wrote. Nest with SqlErrors.transaction")

/**
 * One transaction of a session: the outermost, or a savepoint. A rollback undoes all that was sent since the
 * savepoint, whoever sent it. So while a level has a child, its own statements and its other children wait.
 */
export class Level {
  private readonly savepoint: string
  private readonly depth: number
  private readonly inChildTurn = makeLock()
  private readonly left = Effect.runSync(Deferred.make<void>())
  private child: Level | undefined
  private isOpen: boolean
  private isUndone = false
  /** A statement of an outer level has run inside this savepoint, which therefore cannot be rolled back alone. */
  private isShared = false
  private allowWrites: Step = Effect.void

  constructor(
    readonly session: Session,
    readonly readOnly: boolean,
    private readonly parent?: Level,
    /** Where it was called from, which may be a savepoint of the platform inside the parent. */
    private readonly caller?: Sender
  ) {
    this.isOpen = parent === undefined
    this.depth = parent === undefined ? 0 : parent.depth + 1
    this.savepoint = `errdetail_${this.depth}`
  }

  /** Runs a statement of this level when its turn has come. */
  statement<A, E, R>(text: string, send: Effect.Effect<A, E, R>): Effect.Effect<A, E | SqlError, R> {
    const { session } = this
    const statement = withoutLeadingComments(text)
    if (session.dialect.ending.test(statement)) {
      const keyword = /^\w+/.exec(statement)?.[0].toUpperCase()
      return Effect.fail(refusal(`this ${keyword} statement would end the transaction. Run it outside of one`))
    }
    const sent = Effect.flatMap(this.admit(statement), () => {
      if (session.dialect.mayEnd(statement)) session.suspect()
      return send
    })
    const counted = Effect.ensuring(
      sent,
      Effect.sync(() => void session.statementsRun++)
    )
    return this.inTurn(counted)
  }

  /**
   * For the platform's own end of a savepoint, whose failure it would turn into a defect in place of the real one.
   * It is enough that the transaction is lost.
   */
  endOfSavepoint(text: string, send: Step<unknown>): Step<unknown> {
    const { session } = this
    return Effect.matchEffect(this.statement(text, send), {
      onSuccess: Effect.succeed,
      onFailure: (error) =>
        this.isOpen && session.ownsCommit
          ? Effect.sync(() => session.lose(transactionOver("a savepoint could not be ended", error)))
          : Effect.fail(error)
    })
  }

  /** Runs `use` with a new child, when no other is open. */
  withChild<A, E, R>(
    readOnly: boolean,
    caller: Sender,
    use: (child: Level) => Effect.Effect<A, E, R>
  ): Effect.Effect<A, E, R> {
    return this.inChildTurn(Effect.suspend(() => use(new Level(this.session, readOnly || this.readOnly, this, caller))))
  }

  /** Runs the effect as this level: with all of its writes kept if it succeeds, and none otherwise. */
  enclose<A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E | SqlError, R> {
    const step = <X>(each: Effect.Effect<void, X>) => this.session.exclusively(Effect.uninterruptible(each))
    const body = Effect.tap(Effect.andThen(step(this.begin), effect), () => step(this.finish))
    return Effect.uninterruptibleMask((restore) =>
      Effect.matchCauseEffect(restore(body), {
        onFailure: (cause) =>
          explained(cause, this.whyOver).pipe(
            Effect.tap(() => step(this.undo)),
            Effect.flatMap(Effect.failCause)
          ),
        // A rollback is what lets the level around a read-only one write again.
        onSuccess: (value) => Effect.as(this.startsReadOnly ? step(this.undo) : this.keep, value)
      })
    )
  }

  private get outermost(): Level {
    return this.parent?.outermost ?? this
  }

  private get startsReadOnly(): boolean {
    return this.readOnly && this.parent?.readOnly !== true
  }

  private inTurn<A, E, R>(effect: Effect.Effect<A, E, R>, idleSince?: number): Effect.Effect<A, E | SqlError, R> {
    const { session } = this
    type Attempt = Effect.Effect<() => Effect.Effect<A, E | SqlError, R>, E | SqlError, R>
    const attempt = Effect.suspend((): Attempt => {
      const { child } = this
      if (!this.isOpen) return Effect.fail(ended())
      if (child !== undefined && !child.isShared && idleSince !== session.statementsRun) {
        const { statementsRun } = session
        // The yield lets the child report its success before this statement can fail and interrupt it.
        const wait = Effect.tap(Effect.timeoutOption(Deferred.await(child.left), patience), () => yieldNow)
        return Effect.succeed(() =>
          Effect.flatMap(wait, (left) => this.inTurn(effect, Option.isNone(left) ? statementsRun : undefined))
        )
      }
      if (child !== undefined && !session.ownsCommit) {
        return Effect.fail(
          refusal("the statement waits for an idle nested transaction. Begin the outer one with SqlErrors.transaction")
        )
      }
      for (let inner = child; inner !== undefined; inner = inner.child) inner.isShared = true
      return Effect.map(effect, (value) => () => Effect.succeed(value))
    })
    return Effect.flatMap(session.exclusively(attempt), (next) => next())
  }

  private admit(statement: string): Step {
    const { session } = this
    return Effect.flatMap(Effect.andThen(session.ready, currentTransaction(session.sql)), (transaction) =>
      withFiber((fiber) => {
        if (!session.platformSavepoints.admits(statement, { fiber, transaction })) session.lose(tangled())
        return Effect.void
      })
    )
  }

  private readonly begin: Step = Effect.suspend(() => {
    const { parent, session } = this
    if (parent?.isOpen === false) return Effect.fail(ended())
    const opened =
      parent === undefined
        ? Effect.void
        : Effect.andThen(session.ready, session.watch(run(session.connection, `SAVEPOINT ${this.savepoint}`))).pipe(
            Effect.map(() => {
              parent.child = this
              this.isOpen = true
              if (this.caller !== undefined && !this.readOnly) session.platformSavepoints.noteWrite(this.caller)
            })
          )
    if (!this.startsReadOnly) return opened
    return Effect.andThen(
      opened,
      session.watch(Effect.suspend(() => session.dialect.refuseWrites(session.connection, parent !== undefined)))
    ).pipe(Effect.map((allowWrites) => void (this.allowWrites = allowWrites)))
  })

  /** Fails unless all that the effect wrote is there to be kept. */
  private readonly finish: Step = Effect.suspend(() => {
    const { session } = this
    if (!this.isOpen) return Effect.fail(ended())
    this.isOpen = false
    // The check before COMMIT also tells a connection that was lost earlier from one that is lost during it.
    const verified = this.parent === undefined ? session.verify : session.verifyIfInDoubt
    return Effect.andThen(this.child?.undo ?? Effect.void, this.readOnly ? Effect.void : verified)
  })

  private readonly keep: Step = Effect.suspend(() => {
    if (this.isUndone) return Effect.fail(ended())
    if (this.parent !== undefined) this.session.releaseLater(this.savepoint)
    return this.leave
  })

  /** Fails with the reason why statements are refused. Once all levels have ended, the connection is not ours to ask. */
  readonly whyOver: Step = Effect.suspend(() =>
    this.session.exclusively(Effect.suspend(() => (this.outermost.isOpen ? this.session.verify : Effect.void)))
  )

  /** Takes back all that this level and its open children did. The platform rolls back the outermost. */
  private readonly undo: Effect.Effect<void> = Effect.suspend(() => {
    const { parent, session } = this
    this.isOpen = false
    this.isUndone = true
    // Either its savepoint was never made, or its parent has ended first and undone it.
    if (parent !== undefined && parent.child !== this) return Effect.void
    if (this.isShared && !this.readOnly) {
      session.lose(transactionOver("a nested transaction failed after it had kept an outer statement waiting"))
    }
    const rolledBack = parent === undefined ? session.checkRollback : session.rollBackTo(this.savepoint)
    return Effect.all([this.child?.undo ?? Effect.void, Effect.ignore(this.allowWrites), rolledBack, this.leave]).pipe(
      Effect.asVoid
    )
  })

  private readonly leave: Effect.Effect<void> = Effect.suspend(() => {
    if (this.parent?.child === this) this.parent.child = undefined
    return Effect.asVoid(Deferred.succeed(this.left, undefined))
  })
}
