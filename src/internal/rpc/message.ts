// The calls that arrive in one HTTP request, or in one message of a socket, share one budget for the search for bad
// fields. RpcServer does not say which calls those are, but it decodes them one after the other in one fiber.
//
// For an HTTP request that fiber serves nothing else. On a socket or on stdin, one fiber may go on to the next message.
// There a message has ended once its fiber waits, unless it waits for a payload to be decoded or searched.
import * as Effect from "effect/Effect"
import { type Fiber, onceWaiting, withFiber } from "../compat/fiber.js"

/** A request or a message that has had a bad payload. Others are not tracked. */
export interface Message {
  readonly isWholeRequest: boolean
  /** How many effects of {@link asPartOfMessage} have begun and not ended. */
  running: number
  /** How many have ended. A check for the end of the message is out of date once this has changed. */
  ended: number
}

const messages = new WeakMap<Fiber, Message>()

/** The message that this fiber is receiving. Follow this with {@link asPartOfMessage}, which notices its end. */
export const messageOf = (fiber: Fiber, isWholeRequest: boolean): Message => {
  const message = messages.get(fiber) ?? { isWholeRequest, running: 0, ended: 0 }
  messages.set(fiber, message)
  return message
}

/** Runs an effect for one of the calls. However long it waits, the calls behind it still belong to the same message. */
export const asPartOfMessage = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  withFiber((fiber) => {
    const message = messages.get(fiber)
    if (message === undefined || message.isWholeRequest) return effect
    message.running++
    const end = Effect.sync(() => {
      message.running--
      const ended = ++message.ended
      onceWaiting(fiber, () => {
        if (message.running === 0 && message.ended === ended) messages.delete(fiber)
      })
    })
    return Effect.ensuring(effect, end)
  })
