// Errors that are not ours, and for which the platform has an answer.
import { type Fiber, flatMapEager } from "#adapter/fiber.js"
import { isServerError } from "#adapter/platformErrors.js"
import { type HttpServerResponse, isRespondable, respondableKey } from "#adapter/response.js"
import { kindOfStatus } from "#core/catalog.js"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Leaf } from "../../adapters/leaf.js"
import { causedBy } from "../../errors/fold.js"
import type { ApiError } from "../../errors/model.js"
import { setPrivate } from "../../errors/privateMember.js"
import * as Errors from "../../errors/ready.js"
import { adoptedError } from "../adoption/adopt.js"
import type { Adopted } from "../adoption/adopted.js"
import { type Exchange, serviceOf } from "./exchange.js"

export interface ForeignAnswer {
  /** What it is ranked, logged and counted as. If it is adopted, this is also what is sent. */
  readonly error: ApiError
  /** The platform's own answer. */
  readonly response?: HttpServerResponse | undefined
  /** The Cause to fail with, where the platform is about to encode the error by itself. */
  readonly leftToPlatform?: Cause.Cause<unknown> | undefined
}

/** The failures that the platform turns into a response right around an endpoint, so that middleware sees a success. */
export interface Declarations {
  /** Whether it does so also when the Cause holds a defect. */
  readonly besideDefects: boolean
  /** Whether it does so for this leaf, to which the fold has an answer of its own. */
  readonly hasOurAnswer: (leaf: Leaf) => boolean
  /** The answer, if it does so for this leaf and that is not one of our errors. */
  readonly foreignAnswer: (leaf: Leaf, exchange: Exchange, fiber: Fiber) => Effect.Effect<ForeignAnswer | undefined>
}

/** An error of the ready class that stands for a status. */
export const errorOfStatus = (status: number, cause?: unknown): ApiError => {
  const error = causedBy(Errors[kindOfStatus(status)], cause)
  if (error.status !== status) setPrivate(error, "status", status)
  return error
}

export const answeredWith = (response: HttpServerResponse, failure: unknown): ForeignAnswer => ({
  error: errorOfStatus(response.status, failure),
  response
})

/** The platform's own errors are Respondable too, with the empty bodies that the fold is there to replace. */
export const respondableAnswer = ({ value }: Leaf): Effect.Effect<ForeignAnswer | undefined> =>
  isRespondable(value) && !isServerError(value)
    ? Effect.matchCause(
        Effect.suspend(() => value[respondableKey]()),
        { onSuccess: (response) => answeredWith(response, value), onFailure: () => undefined }
      )
    : Effect.succeed(undefined)

export const adoptedOrElse = (
  adopted: ReadonlyArray<Adopted>,
  { value }: Leaf,
  orElse: () => Effect.Effect<ForeignAnswer | undefined>
): Effect.Effect<ForeignAnswer | undefined> =>
  flatMapEager(adoptedError(adopted, value), (error) => (error ? Effect.succeed({ error }) : orElse()))

/** With `adopt`, an error response that has no body gets one. */
export const needsBody = ({ status, body }: HttpServerResponse, exchange: Exchange): boolean =>
  status >= 400 && body._tag === "Empty" && serviceOf(exchange).api.adopt === true
