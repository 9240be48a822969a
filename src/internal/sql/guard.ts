/** Sends the statements of a transaction through its {@link Level}. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { serviceKey } from "../compat/fiber.js"
import { exchange, type Intercept, intercepted } from "./connection.js"
import type { Level } from "./level.js"
import { aroundFirstPull, type Connection, type StockTransaction } from "./sqlClient.js"

/** Says what `sql.withTransaction` is beginning or ending for us. It is empty while the user's effect runs. */
export const Enclosing = serviceKey<{ readonly readOnly?: boolean; readonly control?: Intercept | undefined }>(
  "effect-errdetail/sql/Enclosing"
)

const levels = new WeakMap<Connection, Level>()

export const levelOf = ([connection]: StockTransaction): Level | undefined => levels.get(connection)

export const guard = (transaction: StockTransaction, level: Level): Level => {
  const { session } = level
  const guarded = intercepted(session.connection, (text, send) =>
    Effect.flatMap(Effect.serviceOption(Enclosing), (enclosing) => {
      const control = Option.getOrUndefined(enclosing)?.control
      return control === undefined ? level.execute(text, send) : control(text, send)
    })
  )
  // Only the first pull, which sends the statement, takes a turn: the consumer may run statements between rows.
  const executeStream: Connection["executeStream"] = (text, ...rest) =>
    aroundFirstPull(
      Stream.suspend(() => session.connection.executeStream(text, ...rest)).pipe(Stream.tapError(session.noteFailure)),
      (first) => level.statement(text, Effect.andThen(session.whileStreaming, first))
    )
  levels.set(Object.assign(guarded, { executeStream }), level)
  exchange(transaction, guarded)
  return level
}
