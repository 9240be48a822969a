import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { withFiber } from "../compat/fiber.js"
import type { Intercept } from "./connection.js"
import { run, type Step } from "./dialects.js"
import { explained, partlyStored, refusal, transactionOver } from "./failures.js"
import { kindOf } from "./kinds.js"
import { makeLock } from "./lock.js"
import type { Session } from "./session.js"
import { currentTransaction, type SqlError, yieldNow } from "./sqlClient.js"
import { endsTransaction, keywordOf, mayCommitOnMysql, onlyReads, statementsOf, wordsOf } from "./statements.js"

/** How long a nested transaction may leave the connection idle before we take it to be waiting for the waiter. */
const patience = { statement: 2000, transaction: 5000 }

const ended = (): SqlError =>
  transactionOver("it has already ended. A fiber that it forks must be joined before it returns")

const wouldEnd = (statement: string): SqlError =>
  refusal(`this ${keywordOf(statement)} statement would end the transaction. Run it outside of one`)

const tangled = (): SqlError =>
  transactionOver("sql.withTransaction was rolled back while another fiber wrote. Nest with SqlErrors.transaction")

/**
 * One transaction of a session: the outermost, or a savepoint. A rollback undoes all that was sent since the
 * savepoint, whoever sent it. So while a savepoint is open, the statements and transactions outside it wait.
 */
export class Level {
  /** This level and those around it, from the inside out. */
  private readonly path: ReadonlyArray<Level>
  /** The levels of the session that hold a savepoint, oldest first. */
  private readonly holders: Set<Level>
  /** The words of the statements, also of inner levels, that may have written. */
  private readonly written = new Set<string>()
  private readonly inOrderOfArrival = makeLock()
  private readonly left = Effect.runSync(Deferred.make<void>())
  private rollback = "ROLLBACK"
  private state: "closed" | "open" | "kept" | "undone"
  /** The longest that it has kept a waiter on an idle connection. */
  protected idleFor = 0
  /** A write from outside has run inside this savepoint, which therefore cannot be rolled back alone. */
  private isShared = false
  /** Holds the step that lifts `readOnly`, until that has run. */
  private readonly allowWrites: Array<Step> = []

  constructor(
    readonly session: Session,
    private readonly readOnly: boolean,
    private readonly parent?: Level
  ) {
    this.state = parent === undefined ? "open" : "closed"
    this.path = [this, ...(parent?.path ?? [])]
    this.holders = parent?.holders ?? new Set()
  }

  /** Runs a statement of this level when its turn has come. */
  statement<A, E, R>(text: string, send: Effect.Effect<A, E, R>): Effect.Effect<A, E | SqlError, R> {
    const { session } = this
    const statements = statementsOf(text, session.dialect.name)
    const isOurs = session.ownsCommit || this.parent !== undefined
    const ending = statements.find((statement) => isOurs && endsTransaction(statement, session.dialect.name))
    if (ending !== undefined) return Effect.fail(wouldEnd(ending))
    return this.inTurn(patience.statement, (overtaken) =>
      Effect.flatMap(Effect.andThen(session.ready(statements, { asks: isOurs }), this.note(statements)), () => {
        const writes = statements.filter((statement) => !onlyReads(statement))
        for (const word of writes.flatMap(wordsOf)) for (const level of this.path) level.written.add(word)
        for (const level of overtaken) level.isShared ||= writes.length > 0
        if (session.dialect.name === "mysql" && writes.some(mayCommitOnMysql)) session.doubt ??= {}
        return send
      })
    )
  }

  /** Like `statement`, but the defect of a savepoint that cannot be ended must not hide the real failure. */
  execute(text: string, send: Step<unknown>): Step<unknown> {
    const { session } = this
    const sent = this.statement(text, session.watch(send))
    const { verb = "SAVEPOINT" } = session.stockSavepoints.parse(text)
    if (verb === "SAVEPOINT" || !session.ownsCommit) return sent
    const lose = (error: SqlError) =>
      Effect.sync(() => (session.lose(transactionOver("a savepoint is gone", error)), []))
    return Effect.catchIf(sent, () => this.isOpen, lose)
  }

  /** For the statements by which `sql.withTransaction` begins and ends this level's savepoint. */
  control(interruptibly: <A>(wait: Step<A>) => Step<A>): Intercept {
    return (text, send) => {
      const keyword = keywordOf(text)
      if (keyword === "SAVEPOINT") return interruptibly(this.open(text, send))
      if (keyword === "ROLLBACK") return this.step(this.rollBack(send))
      return Effect.sync(() => void (this.holders.has(this) && (this.session.release = send)))
    }
  }

  /** Runs the effect as this level, and fails unless all that it wrote is there to be kept. */
  enclose<A, E, R>(effect: Effect.Effect<A, E, R>, check: Step): Effect.Effect<A, E | SqlError, R> {
    const finish = Effect.suspend(() => (this.isOpen ? this.close(check) : Effect.fail(ended())))
    const body = Effect.tap(Effect.andThen(this.step(this.refuseWrites), effect), () => this.step(finish))
    const abandon = Effect.andThen(Effect.ignore(this.close(Effect.void)), this.parent ? Effect.void : this.rollBack())
    return Effect.uninterruptibleMask((restore) =>
      Effect.matchCauseEffect(restore(body), {
        onSuccess: Effect.succeed,
        onFailure: (cause) =>
          Effect.flatMap(explained(cause, this.whyOver), (reason) =>
            Effect.andThen(this.step(abandon), Effect.failCause(reason))
          )
      })
    )
  }

  /** After `sql.withTransaction` has succeeded. A level around this one may have ended first, and undone it. */
  readonly keep: Step = Effect.suspend(() => (this.holders.has(this) ? this.leave("kept") : Effect.fail(ended())))

  /** After `sql.withTransaction` has failed, which is not always with a rollback. */
  readonly undo: Effect.Effect<void> = Effect.suspend(() =>
    this.holders.has(this) ? this.step(this.abort) : Effect.void
  )

  /** Fails with why statements are refused. Once all levels have ended, the connection is not ours to ask. */
  readonly whyOver: Step = Effect.suspend(() =>
    this.step(Effect.suspend(() => (this.path.at(-1)?.isOpen ? this.session.verify : Effect.void)))
  )

  /** Effect 3 lets a fiber go on in the transaction around a nested one that has succeeded. */
  private get isOpen(): boolean {
    return this.state === "open" || (this.state === "kept" && !this.readOnly && this.parent?.isOpen === true)
  }

  private step<E>(effect: Effect.Effect<void, E>): Effect.Effect<void, E> {
    return this.session.exclusively(Effect.uninterruptible(effect))
  }

  /** `use` gets the savepoints that it has stopped waiting for. */
  private inTurn<A, E, R>(
    limit: number,
    use: (overtaken: ReadonlyArray<Level>) => Effect.Effect<A, E, R>,
    idleSince?: number
  ): Effect.Effect<A, E | SqlError, R> {
    const { session } = this
    type Attempt = Effect.Effect<() => Effect.Effect<A, E | SqlError, R>, E | SqlError, R>
    const attempt = Effect.suspend((): Attempt => {
      if (!this.isOpen) return Effect.fail(ended())
      const { usedAt } = session
      const others = [...this.holders].filter((level) => !this.path.includes(level))
      if (idleSince === usedAt) for (const level of others) level.idleFor = Math.max(level.idleFor, limit)
      const busy = others.find((level) => level.idleFor < limit)
      if (busy === undefined) {
        const used = Effect.sync(() => void (session.usedAt = performance.now()))
        return Effect.map(Effect.ensuring(use(others), used), (value) => () => Effect.succeed(value))
      }
      const wait = Effect.interruptible(Deferred.await(busy.left)).pipe(Effect.timeoutOption(limit))
      const again = (left: Option.Option<void>) => this.inTurn(limit, use, Option.isNone(left) ? usedAt : undefined)
      // The yield lets the other report its success before this one can fail and interrupt it.
      return Effect.succeed(() => Effect.flatMap(wait, (left) => Effect.andThen(yieldNow, again(left))))
    })
    return Effect.flatMap(session.exclusively(attempt), (next) => next())
  }

  private note(statements: ReadonlyArray<string>): Effect.Effect<void> {
    const { session } = this
    return Effect.flatMap(currentTransaction(session.sql), (transaction) =>
      withFiber((fiber) => {
        const admitted = statements.every((each) => session.stockSavepoints.admits(each, { fiber, transaction }))
        return Effect.sync(() => void (admitted || session.lose(tangled())))
      })
    )
  }

  private open(text: string, send: Step<unknown>): Step {
    const { parent = this, session } = this
    const opened = (overtaken: ReadonlyArray<Level>): Step =>
      overtaken.some((level) => level.readOnly) && !parent.path.some((level) => level.readOnly)
        ? Effect.fail(refusal("a readOnly beside this transaction has kept it waiting on an idle connection"))
        : Effect.all([session.ready(), this.note([text]), session.watch(send)]).pipe(
            Effect.map(() => {
              for (const level of overtaken) level.isShared = true
              this.holders.add(this)
              this.rollback = `ROLLBACK TO ${text}`
              this.state = "open"
            }),
            Effect.uninterruptible
          )
    return parent.inOrderOfArrival(parent.inTurn(patience.transaction, opened))
  }

  private readonly refuseWrites: Step = Effect.suspend(() => {
    const { parent, session } = this
    if (!this.isOpen) return Effect.fail(ended())
    if (!this.readOnly || parent?.path.some((level) => level.readOnly)) return Effect.void
    const refused = session.watch(session.dialect.refuseWrites(session.connection, parent !== undefined))
    return Effect.map(refused, (allowWrites) => void this.allowWrites.push(allowWrites))
  })

  /** Admits no more statements, undoes the levels inside it that are still open, and allows writes again. */
  private close(check: Step): Step {
    return Effect.suspend(() => {
      if (this.state === "open") this.state = "closed"
      const inner = [...this.holders].filter((level) => level !== this && level.path.includes(this)).reverse()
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

  /** If this fails, only the ROLLBACK that `sql.withTransaction` sends for the whole can undo the writes. */
  private rollBack(send: Step<unknown> = Effect.void): Effect.Effect<void> {
    return Effect.suspend(() => {
      const { parent, session, written } = this
      // Effect 3 also rolls back when SAVEPOINT has failed, which would undo an earlier sibling of the same name.
      if (this.state === "undone" || (parent !== undefined && !this.holders.has(this))) return Effect.void
      this.state = "undone"
      if (this.isShared) {
        const reason = transactionOver("a nested transaction failed after it had kept another fiber waiting")
        return Effect.sync(() => void ((written.size > 0 || this.readOnly) && session.lose(reason)))
      }
      session.release = undefined
      const words = { undone: written, all: this.path.at(-1)?.written ?? written }
      const checked = written.size > 0 && session.dialect.checkRollback?.(session.connection, this.rollback, words)
      return Effect.match(Effect.all([session.ready(), checked || Effect.void, send]), {
        onSuccess: () => void (session.doubt = undefined),
        onFailure: (error) => {
          // MySQL forgets its savepoints when it commits.
          const raise = session.dialect.name === "mysql" && kindOf(error) === undefined ? partlyStored : transactionOver
          session.lose(raise("it could not be rolled back", error))
        }
      })
    })
  }

  private leave(state: "kept" | "undone"): Effect.Effect<void> {
    return Effect.suspend(() => {
      this.state = state
      this.holders.delete(this)
      return Effect.asVoid(Deferred.succeed(this.left, undefined))
    })
  }
}
