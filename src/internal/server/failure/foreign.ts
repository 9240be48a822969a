// A foreign error is one that is not an ApiError. Some have an answer all the same: HttpApiBuilder encodes those that
// the API declares, and the server asks a Respondable for its response. The fold has to know of those answers.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Leaf } from "../../compat/leaf.js"
import { isServerError } from "../../compat/platformErrors.js"
import { type HttpServerResponse, isRespondable, respondableKey } from "../../compat/response.js"
import { errorOfStatus } from "../../error/fold.js"
import type { ApiError } from "../../error/model.js"
import { examineForeign } from "../channels/examineForeign.js"
import { configOf, type Exchange } from "./exchange.js"

export interface ForeignAnswer {
  /** What it is ranked, logged and counted as. If it is adopted, this is also what is sent. */
  readonly error: ApiError
  /** The response that it has on stock. */
  readonly response?: HttpServerResponse | undefined
  /** The Cause to fail with, where HttpApiBuilder is about to encode the error by itself. */
  readonly leftToBuilder?: Cause.Cause<unknown> | undefined
  /** Set for a declared error under `Format.tagged`, whose response stays as it is even if it is empty. */
  readonly isKept?: boolean | undefined
  /** Given if such an error is adopted. It gives the answer with another `message`, if the error has that field. */
  readonly withMessage?: ((message: string) => Effect.Effect<ForeignAnswer | undefined>) | undefined
}

export type ForeignAnswers = ReadonlyMap<Leaf, ForeignAnswer>

export const findForeignAnswers = /* @__PURE__ */ Effect.fnUntraced(function* (
  leaves: ReadonlyArray<Leaf>,
  answerTo: (original: Leaf, wasWrapped: boolean) => Effect.Effect<ForeignAnswer | undefined>
): Effect.fn.Return<ForeignAnswers> {
  const answers = new Map<Leaf, ForeignAnswer>()
  for (const leaf of leaves) {
    const answer = yield* examineForeign(leaf, (original) => answerTo(original, original !== leaf))
    if (answer !== undefined) answers.set(leaf, answer)
  }
  return answers
})

export const answeredWith = (response: HttpServerResponse, failure: unknown): ForeignAnswer => ({
  error: errorOfStatus(response.status, failure),
  response
})

/** HttpServer's own errors are Respondable too, with the empty bodies that the fold is there to replace. */
export const respondableAnswer = ({ value }: Leaf): Effect.Effect<ForeignAnswer | undefined> =>
  isRespondable(value) && !isServerError(value)
    ? Effect.matchCause(
        Effect.suspend(() => value[respondableKey]()),
        { onSuccess: (response) => answeredWith(response, value), onFailure: () => undefined }
      )
    : Effect.succeed(undefined)

export const isEmptyError = ({ status, body }: HttpServerResponse): boolean => status >= 400 && body._tag === "Empty"

/** With `adopt`, an error response that has no body gets one. */
export const needsBody = (response: HttpServerResponse, exchange: Exchange): boolean =>
  isEmptyError(response) && configOf(exchange).api.adopt === true && !exchange.keepsResponse
