import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import { yieldNow } from "./sqlClient.js"

/**
 * Runs effects one at a time, in the order in which they arrive. Effect's semaphore lets a newcomer pass those who
 * wait, and in Effect 3.17 it loses its permit to a fiber that is interrupted as it takes it.
 */
export const makeLock = () => {
  const queue = new Set<Deferred.Deferred<void>>()
  const leave = (turn: Deferred.Deferred<void>) =>
    Effect.suspend(() => {
      queue.delete(turn)
      const [next] = queue
      return next === undefined ? Effect.void : Deferred.succeed(next, undefined)
    })
  return <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    Effect.acquireUseRelease(
      Effect.map(Deferred.make<void>(), (turn) => ({ turn, isFirst: queue.add(turn).size === 1 })),
      // Without the yield, each waiter would run on the stack of the one before it.
      ({ turn, isFirst }) =>
        isFirst ? effect : Effect.andThen(Effect.andThen(Deferred.await(turn), yieldNow), effect),
      ({ turn }) => leave(turn)
    )
}
