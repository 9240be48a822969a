// Chooses one response for all the leaves of a Cause. Each leaf gets an answer, and the gravest wins. If the winner is
// a declared error that is not ours, it keeps the response that it has on stock. Otherwise the answers are combined
// into one of our errors.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { causeOf, leavesOf } from "../../compat/cause.js"
import type { Leaf } from "../../compat/leaf.js"
import type { Refusal } from "../../compat/refusal.js"
import { beforeSending, type HttpServerResponse, setHeader } from "../../compat/response.js"
import { gravest } from "../../error/algebra.js"
import { answerToLeaf } from "../../error/fold.js"
import { copyError } from "../../error/history.js"
import { type ApiError, specOf } from "../../error/model.js"
import { combineAnswers, unwrapped } from "../../error/wrapped.js"
import { ignoredLeaf, tellReporters } from "../../report/reporters.js"
import { examineForeign } from "../channels/examineForeign.js"
import { logFaults } from "../config/languages.js"
import { addHeadersWhenSent, withAddedHeaders } from "./addedHeaders.js"
import { type App, configOf, noteKeptResponse } from "./exchange.js"
import { type ForeignAnswer, type ForeignAnswers, needsBody } from "./foreign.js"
import { beforeBuilderReports, showToSpan } from "./observers.js"
import { explainRefusal } from "./refusals.js"
import {
  type Failed,
  inPlaceOf,
  reportFailed,
  respondWithError,
  respondWithPlain500,
  transformed,
  varyOn,
  wordingOf
} from "./respond.js"

/** The answer that is not ours, if it wins. */
const winningForeign = (leaves: ReadonlyArray<Leaf>, answers: ReadonlyArray<ApiError>, foreign: ForeignAnswers) => {
  // `answerToLeaf` may have put another answer in a foreign one's place, as it does for another service's error.
  const theirs = leaves.map((leaf, index) =>
    foreign.get(leaf)?.error === answers[index] ? foreign.get(leaf) : undefined
  )
  // If every error is foreign, the first wins, as it does in HttpApiBuilder. But among errors that `ApiError.validate`
  // has combined, the gravest wins, as that function promises.
  const takesFirst = !theirs.includes(undefined) && leaves[0]?.splitFrom === undefined
  return theirs[takesFirst ? 0 : answers.indexOf(gravest(answers))]
}

/** Reports a declared error, and then fails with `cause`, so that HttpApiBuilder writes the response. */
const leaveToBuilder = /* @__PURE__ */ Effect.fnUntraced(function* (
  failed: Failed,
  error: ApiError,
  cause: Cause.Cause<unknown>
): Effect.fn.Return<never, unknown> {
  const { exchange, fiber, leaves } = failed
  const left = leavesOf(cause)
  yield* reportFailed(failed, error)
  yield* addHeadersWhenSent(exchange, error)
  yield* showToSpan(fiber, leaves, error.status)
  yield* tellReporters(leaves.filter((leaf) => !left.some(({ value }) => Object.is(value, unwrapped(leaf).value))))
  return yield* Effect.failCause(causeOf(yield* beforeBuilderReports(fiber, left)))
})

const respondWithForeign = (failed: Failed, { error, response, leftToBuilder, isKept }: ForeignAnswer): App => {
  const { exchange } = failed
  if (isKept) noteKeptResponse(exchange)
  // A service may declare a redirect as an error.
  const isRedirect = error.status < 400
  if (leftToBuilder) return isRedirect ? Effect.failCause(leftToBuilder) : leaveToBuilder(failed, error, leftToBuilder)
  if (response === undefined) return respondWithError(failed, error)
  if (isRedirect) return Effect.succeed(response)
  return needsBody(response, exchange)
    ? Effect.map(respondWithError(failed, error), (ours) => inPlaceOf(response, ours))
    : Effect.flatMap(reportFailed(failed, error), () => withAddedHeaders(exchange, error, response))
}

/**
 * HttpApiBuilder's error for a refused request quotes the request, so the log gets our answer in its place. A detail's
 * `reason` and `meta` may quote it too. The copy without them is made on demand, since most refusals are not logged.
 */
export class LoggedRefusal {
  readonly _tag = "Fail"
  readonly answer: ApiError
  constructor(answer: ApiError) {
    this.answer = answer
  }
  get value(): ApiError {
    const details = this.answer.details.map(({ reason: _reason, meta: _meta, ...rest }) => rest)
    return copyError(this.answer, { details })
  }
}

/** A handler's own refusal is logged as it is, less the values, since it may be about the server's data after all. */
const loggedAs = (leaf: Leaf, refusal: Refusal | undefined, answer: ApiError): Leaf =>
  refusal === undefined || refusal.isByHandler ? leaf : new LoggedRefusal(answer)

/** Runs the hooks on an adopted error that HttpApiBuilder writes. If they change nothing, neither does its response. */
const respondWithAdopted = /* @__PURE__ */ Effect.fnUntraced(function* (
  failed: Failed,
  theirs: ForeignAnswer
): Effect.fn.Return<HttpServerResponse, unknown> {
  const { exchange } = failed
  let error: ApiError
  try {
    error = transformed(theirs.error, exchange)
  } catch (fault) {
    return yield* respondWithPlain500(failed, fault)
  }
  if (specOf(error) !== specOf(theirs.error)) return yield* respondWithError(failed, error, true)

  const wording = wordingOf(error, exchange)
  if (wording) yield* logFaults(wording)
  const message = wording?.message ?? error.message
  const reworded =
    message === theirs.error.message ? undefined : yield* theirs.withMessage?.(message) ?? Effect.succeed(undefined)
  if (configOf(exchange).formats.length > 1) yield* varyOn("Accept")
  if (reworded && wording?.message !== undefined) {
    yield* varyOn("Accept-Language")
    yield* beforeSending((sent) => setHeader(sent, "content-language", wording.language))
  }
  // The reporters get the service's own error, and not its translation too.
  const left = reworded?.leftToBuilder && leavesOf(reworded.leftToBuilder).map(ignoredLeaf)
  return yield* respondWithForeign(failed, {
    ...theirs,
    ...reworded,
    ...(left && { leftToBuilder: causeOf(left) }),
    error
  })
})

/** Folds the leaves, reports the failure, and gives its response. */
export const respondToCause = /* @__PURE__ */ Effect.fnUntraced(function* (
  failed: Failed,
  foreign: ForeignAnswers
): Effect.fn.Return<HttpServerResponse, unknown> {
  const { exchange, fiber, cause, leaves } = failed
  const refusals: Array<Refusal | undefined> = []
  for (const leaf of leaves)
    refusals.push(foreign.has(leaf) ? undefined : yield* examineForeign(leaf, (each) => explainRefusal(exchange, each)))

  const { options, api } = configOf(exchange)
  const rules = { map: options.map, invalidRequest: api.invalidRequest }
  let answers: ReadonlyArray<ApiError>
  try {
    answers = leaves.map((leaf, index) =>
      answerToLeaf(leaf, rules, { declared: foreign.get(leaf)?.error, refusal: refusals[index] })
    )
  } catch (faultOfMap) {
    return yield* respondWithPlain500(failed, faultOfMap)
  }

  const logged = leaves.map((leaf, index) => loggedAs(leaf, refusals[index], answers[index] as ApiError))
  const explained = { exchange, fiber, cause, leaves: logged }
  const theirs = winningForeign(leaves, answers, foreign)
  if (theirs === undefined) return yield* respondWithError(explained, combineAnswers(answers))
  return yield* (theirs.withMessage ? respondWithAdopted : respondWithForeign)(explained, theirs)
})
