/** Sends the statements of a transaction through its {@link Level}. */
import { aroundFirstPull, type Connection, makeKey, type PlatformTransaction } from "#adapter/sql.js"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Step } from "./dialects.js"
import type { Level } from "./level.js"
import { endsPlatformSavepoint } from "./platformSavepoints.js"

/** What the platform is beginning or ending for us in this fiber. It is `nothing` while the user's effect runs. */
export type Enclosing = "transaction" | "readOnly" | "nothing"

export const Enclosing = makeKey<Enclosing>("effect-errdetail/sql/Enclosing")

const guardStatement = (level: Level, text: string, send: () => Step<unknown>): Step<unknown> =>
  Effect.flatMap(Effect.serviceOption(Enclosing), (enclosing) => {
    // A level makes its own savepoint. Of the platform's, only the span and the bookkeeping stay.
    if (Option.isSome(enclosing) && enclosing.value !== "nothing") return Effect.succeed([])
    const watched = level.session.watch(Effect.suspend(send))
    return endsPlatformSavepoint(text) ? level.endOfSavepoint(text, watched) : level.statement(text, watched)
  })

/** Only the first pull, which sends the statement, takes a turn: the consumer may run statements between rows. */
const guardStream =
  (level: Level): Connection["executeStream"] =>
  (text, ...rest) => {
    const { session } = level
    const rows = Stream.suspend(() => session.connection.executeStream(text, ...rest))
    return aroundFirstPull(
      Stream.tapError(rows, (error) => session.noteFailure(error)),
      (first) => level.statement(text, Effect.andThen(session.whileStreaming, first))
    )
  }

const statementMethods = ["execute", "executeRaw", "executeValues", "executeValuesUnprepared", "executeUnprepared"]

/** It inherits from the driver's connection, because drivers also read members of their own from it. */
const guardedConnection = (level: Level): Connection => {
  const { connection } = level.session
  const guardMethod =
    (name: string) =>
    (text: string, ...rest: ReadonlyArray<unknown>) =>
      guardStatement(level, text, () => Reflect.get(connection, name).call(connection, text, ...rest))
  return Object.assign(
    Object.create(connection),
    Object.fromEntries(statementMethods.map((name) => [name, guardMethod(name)])),
    // Without `executeBatch`, Effect 4 sends the statements of a batch one by one.
    { executeStream: guardStream(level), executeBatch: undefined }
  )
}

const levels = new WeakMap<Connection, Level>()

export const levelOf = ([connection]: PlatformTransaction): Level | undefined => levels.get(connection)

/**
 * The platform has no hook around a statement, so the connection in its pair is exchanged. A new pair would not do:
 * Effect 4 finds a transaction's `afterCommit` callbacks by the pair, and fibers that run already hold the old one.
 */
export const guard = (transaction: PlatformTransaction, level: Level): Level => {
  const guarded = guardedConnection(level)
  levels.set(guarded, level)
  Object.assign(transaction, [guarded])
  return level
}
