// RpcServer shows a bad payload to no middleware, and gives its schemas only the services of the handlers. So each
// `RpcErrors.layer` that is running is listed here, where those schemas can find it.
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type { Scope } from "effect/Scope"
import type { Fiber } from "../compat/fiber.js"
import type { ApiError } from "../error/model.js"
import { type BadPayload, type RefusedPayload, takeRefusedPayload } from "./badPayload.js"

/** What a layer does with a payload that a schema has refused. */
export interface PayloadAnswers {
  /** Looks for its other bad fields. */
  readonly search: (payload: RefusedPayload) => Effect.Effect<BadPayload>
  /** Searches and reports a payload that starts no call, and gives the error to send. */
  readonly answer: (tag: string, payload: RefusedPayload) => Effect.Effect<ApiError>
}

interface RunningLayer extends PayloadAnswers {
  readonly memoMap: unknown
}

const running: Array<RunningLayer> = []

/** The layers of one application are built with one MemoMap, which stays in the context of its handlers. */
const memoMapIn = (context: Context.Context<never>): unknown =>
  Option.getOrUndefined(Context.getOption(context, Layer.CurrentMemoMap))

export const addRunningLayer = (answers: PayloadAnswers): Effect.Effect<void, never, Scope> =>
  Effect.asVoid(
    Effect.acquireRelease(
      Effect.map(Effect.context<never>(), (context) => {
        const layer = { memoMap: memoMapIn(context), ...answers }
        running.push(layer)
        return layer
      }),
      (layer) => Effect.sync(() => running.splice(running.indexOf(layer), 1))
    )
  )

/** The last layer of the application that has decoded the payload, or else the last of all. */
export const layerFor = ({ context }: RefusedPayload): PayloadAnswers | undefined =>
  running.findLast(({ memoMap }) => memoMap === memoMapIn(context)) ?? running.at(-1)

/** Searches and reports a payload, unless that has been done, and gives the error to send. */
export const answerOnce = (tag: string, payload: RefusedPayload): Effect.Effect<ApiError> | undefined => {
  if (payload.answer !== undefined) return Effect.succeed(payload.answer)
  const answering = layerFor(payload)?.answer(tag, payload)
  return answering && Effect.map(answering, (error) => (payload.answer = error))
}

/** The answer to the payload that this fiber has just failed to decode, if it has. */
export const answerToBadPayload = (fiber: Fiber, tag: string): Effect.Effect<ApiError> | undefined => {
  const payload = takeRefusedPayload(fiber, tag)
  return payload && answerOnce(tag, payload)
}

/** The answer as one sentence, for a client that gets it as the text of a defect. */
export const sentenceOf = ({ _tag, message, details }: ApiError): string =>
  [`${_tag}: ${message}`, ...details.map(({ field, reason }) => [field, reason].filter(Boolean).join(": "))].join("; ")
