import { answerToPlatformError, isHttpClientError } from "#adapter/platformErrors.js"
import { isTimeout } from "#adapter/runtime.js"
import { attempt } from "#core/attempt.js"
import * as Match from "effect/Match"
import * as Errors from "./ready.js"
import { combineAll, held, withDetails } from "./algebra.js"
import type { Leaf } from "../adapters/leaf.js"
import { type AnyClass, type ApiError, construct, isApiError } from "./model.js"
import { isRejection } from "./rejection.js"
import { withoutStack } from "./stack.js"
import { hasTrail, isForeignUpstream, isUpstream, standsIn } from "./trail.js"

/** Turns an error that is not ours into one that is, or gives `undefined` to leave it a 500. */
export type MapForeign = (error: unknown) => ApiError | undefined

export const causedBy = (Class: AnyClass, cause: unknown): ApiError => withoutStack(() => construct(Class, { cause }))

/** What one of our errors answers with: itself, unless it is another service's. */
export const cleared = (error: ApiError): ApiError => (isUpstream(error) ? causedBy(Errors.BadGateway, error) : error)

const whenValue = (predicate: (value: unknown) => boolean) => (leaf: Leaf) => predicate(leaf.value)

// Timeouts and client failures count as defects too: a handler's type lets them out only through `orDie`.
const matchLeaf = Match.type<Leaf>().pipe(
  Match.withReturnType<ApiError | undefined>(),
  Match.when(
    (leaf: Leaf): boolean => leaf._tag === "Fail" && held(leaf.value) !== undefined,
    (leaf) => {
      const error = held(leaf.value)
      return error === undefined || standsIn(error) ? undefined : cleared(error)
    }
  ),
  Match.when(whenValue(isRejection), ({ value }) => (isRejection(value) ? value.error : undefined)),
  Match.when(whenValue(isTimeout), ({ value }) => causedBy(Errors.DeadlineExceeded, value)),
  Match.whenOr(whenValue(isHttpClientError), whenValue(isForeignUpstream), ({ value }) =>
    causedBy(Errors.BadGateway, value)
  ),
  Match.tag("Interrupt", ({ byClient }) => causedBy(byClient ? Errors.Cancelled : Errors.Unavailable, undefined)),
  Match.orElse(answerToPlatformError)
)

/** The rows of the fold that need no options. */
export const recognise = (leaf: Leaf): ApiError | undefined => attempt(() => matchLeaf(leaf))

/** The last rows of the fold, for a leaf that was not recognised. Throws if `map` does. */
export const answerToRest = ({ _tag, value }: Leaf, map: MapForeign | undefined): ApiError => {
  const standIn = _tag === "Fail" ? held(value) : undefined
  if (standIn !== undefined) {
    return withDetails(answerTo({ _tag: "Die", value: standIn.cause }, map), standIn.details)
  }
  const mapped = isApiError(value) ? undefined : map?.(value)
  return isApiError(mapped) ? cleared(mapped) : causedBy(Errors.Unknown, value)
}

const answerTo = (leaf: Leaf, map?: MapForeign): ApiError => recognise(leaf) ?? answerToRest(leaf, map)

/** The fold of a single failure. Most are errors just as they were made, which answer for themselves. */
export const answerToFailure = (u: unknown): ApiError =>
  isApiError(u) && !hasTrail(u) ? u : answerTo({ _tag: "Fail", value: u })

/**
 * The leaves that decide the answer. Beside a failure an interruption is only that failure's effect on its siblings,
 * and a client that leaves interrupts child fibers too.
 */
export const decisive = (leaves: ReadonlyArray<Leaf>, clientLeft = false): ReadonlyArray<Leaf> => {
  const failures = leaves.filter((leaf) => leaf._tag !== "Interrupt")
  if (failures.length > 0) return failures
  if (leaves.length === 0) return [{ _tag: "Die", value: undefined }]
  return [
    { _tag: "Interrupt", byClient: clientLeft || leaves.some((leaf) => leaf._tag === "Interrupt" && leaf.byClient) }
  ]
}

export const fold = (leaves: ReadonlyArray<Leaf>, map?: MapForeign): ApiError =>
  combineAll(decisive(leaves).map((leaf) => answerTo(leaf, map)))
