/**
 * A level is one transaction of a session: the outermost one, or a nested one, which is a savepoint.
 *
 * All fibers of a transaction share one connection, and a rollback to a savepoint undoes all that was sent since,
 * whoever sent it. A nested transaction that fails would thus take the writes of its siblings with it. So while a
 * savepoint is open, the statements and transactions outside it wait for their turn. The nested one may itself be
 * waiting for one of them, so a waiter overtakes a savepoint that leaves the connection idle for too long. If the waiter
 * writes, that savepoint can no longer be rolled back alone, and its failure ruins the whole transaction.
 *
 * A level goes through these states, and the outermost one starts at `open`:
 *
 * - `pending`: its SAVEPOINT has not been sent.
 * - `open`: it takes statements.
 * - `closed`: its effect has ended. It takes no more statements, and `sql.withTransaction` is about to end it.
 * - `kept`: it has succeeded, and its writes belong to the level around it.
 * - `undone`: it has been rolled back, or has ruined the session because it could not be.
 */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { withFiber } from "../compat/fiber.js"
import type { Intercept } from "./connection.js"
import { run, type Step } from "./dialects.js"
import { withUnderlyingFailure, partlyStored, refusal, transactionOver } from "./failures.js"
import { sqlKindOf } from "./kinds.js"
import { makeLock } from "./lock.js"
import type { Session } from "./session.js"
import { currentTransaction, type SqlError, yieldNow } from "./sqlClient.js"
import { endsTransaction, keywordOf, mayCommitOnMysql, onlyReads, statementsOf, wordsOf } from "./statements.js"

/** For how many milliseconds a savepoint may leave the connection idle before a statement or a sibling overtakes it. */
const overtakeAfter = { statement: 2000, transaction: 5000 }

const alreadyEnded = (): SqlError =>
  transactionOver("it has already ended. A fiber that it forks must be joined before it returns")

const wouldEnd = (statement: string): SqlError =>
  refusal(`this ${keywordOf(statement)} statement would end the transaction. Run it outside of one`)

const undidOthersWrite = (): SqlError =>
  transactionOver("sql.withTransaction was rolled back while another fiber wrote. Nest with SqlErrors.transaction")

export class Level {
  /** This level and those around it, from the inside out. */
  private readonly lineage: ReadonlyArray<Level>
  /** The levels of the session that hold a savepoint, oldest first. */
  private readonly openSavepoints: Set<Level>
  /** The words of the statements, also of inner levels, that may have written. */
  private readonly written = new Set<string>()
  private readonly inOrderOfArrival = makeLock()
  /** Wakes the waiters once this level is kept or undone. */
  private readonly finished = Effect.runSync(Deferred.make<void>())
  /** The statement that undoes this level. */
  private rollback = "ROLLBACK"
  private state: "pending" | "open" | "closed" | "kept" | "undone"
  /** The longest time, in milliseconds, for which it has kept a waiter waiting on an idle connection. */
  protected idleFor = 0
  /** A write from outside has run inside this savepoint, which therefore cannot be rolled back alone. */
  private holdsOthersWrites = false
  /** Holds the step that lifts `readOnly`, until that has run. */
  private readonly allowWrites: Array<Step> = []

  constructor(
    readonly session: Session,
    private readonly readOnly: boolean,
    private readonly parent?: Level
  ) {
    this.state = parent === undefined ? "open" : "pending"
    this.lineage = [this, ...(parent?.lineage ?? [])]
    this.openSavepoints = parent?.openSavepoints ?? new Set()
  }

  /** Runs a statement of this level when its turn has come. */
  statement<A, E, R>(text: string, send: Effect.Effect<A, E, R>): Effect.Effect<A, E | SqlError, R> {
    const { session } = this
    const statements = statementsOf(text, session.dialect.name)
    const isOurs = session.ownsCommit || this.parent !== undefined
    const ending = statements.find((statement) => isOurs && endsTransaction(statement, session.dialect.name))
    if (ending !== undefined) return Effect.fail(wouldEnd(ending))
    return this.inTurn(overtakeAfter.statement, (overtaken) =>
      Effect.flatMap(
        Effect.andThen(session.prepareFor(statements, { verifies: isOurs }), this.trackStockSavepoints(statements)),
        () => {
          const writes = statements.filter((statement) => !onlyReads(statement))
          for (const word of writes.flatMap(wordsOf)) for (const level of this.lineage) level.written.add(word)
          for (const level of overtaken) level.holdsOthersWrites ||= writes.length > 0
          if (session.dialect.name === "mysql" && writes.some(mayCommitOnMysql)) session.isUnverified = true
          return send
        }
      )
    )
  }

  /**
   * Like `statement`, for what comes through the guarded connection. An inner `sql.withTransaction` dies if it cannot
   * release or roll back its savepoint, which would hide the real failure. So that ruins the session instead.
   */
  execute(text: string, send: Step<unknown>): Step<unknown> {
    const { session } = this
    const sent = this.statement(text, session.watch(send))
    const { verb = "SAVEPOINT" } = session.stockSavepoints.parse(text)
    if (verb === "SAVEPOINT" || !session.ownsCommit) return sent
    const ruin = (error: SqlError) =>
      Effect.sync(() => (session.ruin(transactionOver("a savepoint is gone", error)), []))
    return Effect.catchIf(sent, () => this.isOpen, ruin)
  }

  /** Takes the place of the statements by which `sql.withTransaction` begins and ends this level's savepoint. */
  control(interruptibly: <A>(wait: Step<A>) => Step<A>): Intercept {
    return (text, send) => {
      const keyword = keywordOf(text)
      if (keyword === "SAVEPOINT") return interruptibly(this.open(text, send))
      if (keyword === "ROLLBACK") return this.onConnection(this.rollBack(send))
      return Effect.sync(() => void (this.openSavepoints.has(this) && (this.session.release = send)))
    }
  }

  /** Runs the effect as this level, and fails unless all that it wrote is there to be kept. */
  enclose<A, E, R>(effect: Effect.Effect<A, E, R>, check: Step): Effect.Effect<A, E | SqlError, R> {
    const finish = Effect.suspend(() => (this.isOpen ? this.close(check) : Effect.fail(alreadyEnded())))
    const body = Effect.tap(Effect.andThen(this.onConnection(this.refuseWrites), effect), () =>
      this.onConnection(finish)
    )
    const abandon = Effect.andThen(Effect.ignore(this.close(Effect.void)), this.parent ? Effect.void : this.rollBack())
    return Effect.uninterruptibleMask((restore) =>
      Effect.matchCauseEffect(restore(body), {
        onSuccess: Effect.succeed,
        onFailure: (cause) =>
          Effect.flatMap(withUnderlyingFailure(cause, this.verifySession), (reason) =>
            Effect.andThen(this.onConnection(abandon), Effect.failCause(reason))
          )
      })
    )
  }

  /** Runs after `sql.withTransaction` has succeeded. It fails if a level around this one has ended first and undone it. */
  readonly keep: Step = Effect.suspend(() =>
    this.openSavepoints.has(this) ? this.leave("kept") : Effect.fail(alreadyEnded())
  )

  /** Runs after `sql.withTransaction` has failed, since that does not always send a rollback. */
  readonly undo: Effect.Effect<void> = Effect.suspend(() =>
    this.openSavepoints.has(this) ? this.onConnection(this.abort) : Effect.void
  )

  /** `Session.verify`, unless the outermost level has ended: another transaction may have the connection by then. */
  readonly verifySession: Step = Effect.suspend(() =>
    this.onConnection(Effect.suspend(() => (this.lineage.at(-1)?.isOpen ? this.session.verify : Effect.void)))
  )

  /** Effect 3 lets a fiber go on in the transaction around a nested one that has succeeded. */
  private get isOpen(): boolean {
    return this.state === "open" || (this.state === "kept" && !this.readOnly && this.parent?.isOpen === true)
  }

  private onConnection<E>(effect: Effect.Effect<void, E>): Effect.Effect<void, E> {
    return this.session.exclusively(Effect.uninterruptible(effect))
  }

  /**
   * Runs `use` once no savepoint is open that this level is not part of, or those that are have been idle for `limit`
   * milliseconds. `use` is given the ones that it overtakes. A turn gives what to do after the connection is let go.
   */
  private inTurn<A, E, R>(
    limit: number,
    use: (overtaken: ReadonlyArray<Level>) => Effect.Effect<A, E, R>,
    idleSince?: number
  ): Effect.Effect<A, E | SqlError, R> {
    const { session } = this
    type Turn = Effect.Effect<() => Effect.Effect<A, E | SqlError, R>, E | SqlError, R>
    const turn = Effect.suspend((): Turn => {
      if (!this.isOpen) return Effect.fail(alreadyEnded())
      const { usedAt } = session
      const others = [...this.openSavepoints].filter((level) => !this.lineage.includes(level))
      if (idleSince === usedAt) for (const level of others) level.idleFor = Math.max(level.idleFor, limit)
      const busy = others.find((level) => level.idleFor < limit)
      if (busy === undefined) {
        const used = Effect.sync(() => void (session.usedAt = performance.now()))
        return Effect.map(Effect.ensuring(use(others), used), (value) => () => Effect.succeed(value))
      }
      const wait = Effect.interruptible(Deferred.await(busy.finished)).pipe(Effect.timeoutOption(limit))
      const again = (finished: Option.Option<void>) =>
        this.inTurn(limit, use, Option.isNone(finished) ? usedAt : undefined)
      // The yield lets the finished level report its success before the waiter can fail and interrupt it.
      return Effect.succeed(() => Effect.flatMap(wait, (finished) => Effect.andThen(yieldNow, again(finished))))
    })
    return Effect.flatMap(session.exclusively(turn), (next) => next())
  }

  private trackStockSavepoints(statements: ReadonlyArray<string>): Effect.Effect<void> {
    const { session } = this
    return Effect.flatMap(currentTransaction(session.sql), (transaction) =>
      withFiber((fiber) => {
        const admitted = statements.every((each) => session.stockSavepoints.admits(each, { fiber, transaction }))
        return Effect.sync(() => void (admitted || session.ruin(undidOthersWrite())))
      })
    )
  }

  private open(text: string, send: Step<unknown>): Step {
    const { parent = this, session } = this
    const opened = (overtaken: ReadonlyArray<Level>): Step =>
      overtaken.some((level) => level.readOnly) && !parent.lineage.some((level) => level.readOnly)
        ? Effect.fail(refusal("a readOnly beside this transaction has kept it waiting on an idle connection"))
        : Effect.all([session.prepareFor(), this.trackStockSavepoints([text]), session.watch(send)]).pipe(
            Effect.map(() => {
              for (const level of overtaken) level.holdsOthersWrites = true
              this.openSavepoints.add(this)
              this.rollback = `ROLLBACK TO ${text}`
              this.state = "open"
            }),
            Effect.uninterruptible
          )
    return parent.inOrderOfArrival(parent.inTurn(overtakeAfter.transaction, opened))
  }

  private readonly refuseWrites: Step = Effect.suspend(() => {
    const { parent, session } = this
    if (!this.isOpen) return Effect.fail(alreadyEnded())
    if (!this.readOnly || parent?.lineage.some((level) => level.readOnly)) return Effect.void
    const refused = session.watch(session.dialect.refuseWrites(session.connection, parent !== undefined))
    return Effect.map(refused, (allowWrites) => void this.allowWrites.push(allowWrites))
  })

  /** Admits no more statements, undoes the levels inside it that are still open, and allows writes again. */
  private close(check: Step): Step {
    return Effect.suspend(() => {
      if (this.state === "open") this.state = "closed"
      const inner = [...this.openSavepoints].filter((level) => level !== this && level.lineage.includes(this)).reverse()
      const allowed = Effect.suspend(() => Effect.all(this.allowWrites.splice(0)))
      return Effect.all([...inner.map((level) => level.abort), check, allowed], { discard: true })
    })
  }

  private readonly abort: Effect.Effect<void> = Effect.suspend(() =>
    Effect.ignore(this.close(Effect.void)).pipe(
      Effect.andThen(this.rollBack(run(this.session.connection, this.rollback))),
      Effect.andThen(this.leave("undone"))
    )
  )

  /** Undoes this level. If it cannot, it ruins the session, so that the outermost ROLLBACK undoes the writes. */
  private rollBack(send: Step<unknown> = Effect.void): Effect.Effect<void> {
    return Effect.suspend(() => {
      const { parent, session, written } = this
      // Effect 3 also rolls back when SAVEPOINT has failed, which would undo an earlier sibling of the same name.
      if (this.state === "undone" || (parent !== undefined && !this.openSavepoints.has(this))) return Effect.void
      this.state = "undone"
      if (this.holdsOthersWrites) {
        const reason = transactionOver("a nested transaction failed after it had kept another fiber waiting")
        return Effect.sync(() => void ((written.size > 0 || this.readOnly) && session.ruin(reason)))
      }
      session.release = undefined
      const words = { undone: written, all: this.lineage.at(-1)?.written ?? written }
      const checked = written.size > 0 && session.dialect.checkRollback?.(session.connection, this.rollback, words)
      return Effect.match(Effect.all([session.prepareFor(), checked || Effect.void, send]), {
        onSuccess: () => session.markVerified(),
        onFailure: (error) => {
          // MySQL forgets its savepoints when it commits, so a missing one means that writes may be stored.
          const makeReason =
            session.dialect.name === "mysql" && sqlKindOf(error) === undefined ? partlyStored : transactionOver
          session.ruin(makeReason("it could not be rolled back", error))
        }
      })
    })
  }

  private leave(state: "kept" | "undone"): Effect.Effect<void> {
    return Effect.suspend(() => {
      this.state = state
      this.openSavepoints.delete(this)
      return Effect.asVoid(Deferred.succeed(this.finished, undefined))
    })
  }
}
