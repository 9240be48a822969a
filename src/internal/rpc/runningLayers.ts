// RpcServer shows a bad payload to no middleware, so the schema that encodes its answer has to find the layer.
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type { Scope } from "effect/Scope"
import type { Fiber } from "../compat/fiber.js"
import type { ApiError } from "../error/model.js"
import { type BadPayload, takeBadPayload } from "./badPayload.js"

/** Reports a payload that has started no call, and gives the error to send. */
export type AnswerPayload = (tag: string, payload: BadPayload) => Effect.Effect<ApiError>

interface RunningLayer {
  readonly memoMap: unknown
  readonly answer: AnswerPayload
}

const running: Array<RunningLayer> = []

/** The layers of one application are built with one MemoMap, which stays in the context of its handlers. */
const memoMapIn = (context: Context.Context<never>): unknown =>
  Option.getOrUndefined(Context.getOption(context, Layer.CurrentMemoMap))

export const addRunningLayer = (answer: AnswerPayload): Effect.Effect<void, never, Scope> =>
  Effect.asVoid(
    Effect.acquireRelease(
      Effect.map(Effect.context<never>(), (context) => {
        const layer = { memoMap: memoMapIn(context), answer }
        running.push(layer)
        return layer
      }),
      (layer) => Effect.sync(() => running.splice(running.indexOf(layer), 1))
    )
  )

/** The answer to the payload that this fiber has just failed to decode, if it has. */
export const answerToBadPayload = (fiber: Fiber, tag: string): Effect.Effect<ApiError> | undefined => {
  const payload = takeBadPayload(fiber, tag)
  if (payload === undefined) return undefined
  const memoMap = memoMapIn(payload.context)
  return (running.findLast((layer) => layer.memoMap === memoMap) ?? running.at(-1))?.answer(tag, payload)
}

/** For a client that gets the answer as a defect. */
export const sentenceOf = ({ _tag, message, details }: ApiError): string =>
  [`${_tag}: ${message}`, ...details.map(({ field, reason }) => [field, reason].filter(Boolean).join(": "))].join("; ")
