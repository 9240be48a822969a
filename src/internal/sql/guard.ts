/** Sends the statements of a transaction through its {@link Level}. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { serviceKey } from "../compat/fiber.js"
import { exchange, type Intercept, intercepted } from "./connection.js"
import type { Level } from "./level.js"
import { aroundFirstPull, type Connection, type StockTransaction } from "./sqlClient.js"

/**
 * Is provided while `sql.withTransaction` begins or ends a transaction for us, and is empty while the user's effect runs.
 * `control` takes the statements for a savepoint, and `readOnly` tells the patch of libsql how to begin.
 */
export const StockCall = serviceKey<{ readonly readOnly?: boolean; readonly control?: Intercept | undefined }>(
  "effect-errdetail/sql/StockCall"
)

const levels = new WeakMap<Connection, Level>()

export const levelOf = ([connection]: StockTransaction): Level | undefined => levels.get(connection)

/** Exchanges the transaction's connection for one whose statements wait for their turn in `level`. */
export const guard = (transaction: StockTransaction, level: Level): Level => {
  const { session } = level
  const guarded = intercepted(session.connection, (text, send) =>
    Effect.flatMap(Effect.serviceOption(StockCall), (call) => {
      const control = Option.getOrUndefined(call)?.control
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
