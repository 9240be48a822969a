// Answers a failed request at the place where the platform would have, so that middleware sees what it always saw.
//
// The platform has two such places. Right around an endpoint it turns a declared error into a response, and middleware
// further out sees a success. Any other Cause travels to the server, which picks a response from it and fails on.
import { causeOf, leavesOf } from "#adapter/cause.js"
import { type Fiber, flatMapEager } from "#adapter/fiber.js"
import { settleSpan, type HttpServerResponse } from "#adapter/response.js"
import { sendToReporters, serverSpan } from "#adapter/telemetry.js"
import { attempt } from "#core/attempt.js"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Leaf } from "../../adapters/leaf.js"
import { gravest } from "../../errors/algebra.js"
import { answerToLeaf, type ServerFacts, significantLeaves } from "../../errors/fold.js"
import { type ApiError, isApiError } from "../../errors/model.js"
import { combineAnswers, unwrapped } from "../../errors/wrapped.js"
import { redactLeaves } from "../reporting/redact.js"
import { inOrder } from "../reporting/report.js"
import { type Exchange, serviceOf } from "./exchange.js"
import { type Declarations, type ForeignAnswer, needsBody } from "./foreign.js"
import { explainRefusal } from "./refusals.js"
import { type Failed, inPlaceOf, plain500, reportFailed, respond } from "./respond.js"

type Response = Effect.Effect<HttpServerResponse, unknown>

type ForeignAnswers = ReadonlyMap<Leaf, ForeignAnswer>

const nothing: ReadonlyMap<never, never> = /* @__PURE__ */ new Map<never, never>()

/**
 * Asks about each leaf that is not one of our errors, or that wraps such an error. It takes no step of Effect for an
 * answer that is known at once.
 */
export const askAboutForeign = <A>(
  leaves: ReadonlyArray<Leaf>,
  ask: (original: Leaf, leaf: Leaf) => Effect.Effect<A | undefined>
): Effect.Effect<ReadonlyMap<Leaf, A>> => {
  let answers: Map<Leaf, A> | undefined
  let asked: Effect.Effect<unknown> = Effect.void
  for (const leaf of leaves) {
    const original = unwrapped(leaf)
    if (leaf._tag === "Interrupt" || isApiError(original.value)) continue
    const note = (answer: A | undefined) => Effect.succeed(answer && (answers ??= new Map()).set(leaf, answer))
    // A value may throw when it is looked at.
    asked = flatMapEager(asked, () =>
      flatMapEager(attempt(() => ask(original, leaf)) ?? Effect.succeed(undefined), note)
    )
  }
  return flatMapEager(asked, () => Effect.succeed(answers ?? nothing))
}

const answerForeign = (failed: Failed, { error, response, leftToPlatform }: ForeignAnswer): Response => {
  // A service may declare a redirect as an error.
  const report = () => (error.status < 400 ? undefined : reportFailed(failed, error))
  if (leftToPlatform) return inOrder(report(), Effect.failCause(leftToPlatform))
  if (response === undefined) return respond(failed, error)
  return needsBody(response, failed.exchange)
    ? Effect.map(respond(failed, error), (ours) => inPlaceOf(response, ours))
    : inOrder(report(), Effect.succeed(response))
}

/** Folds the leaves, reports the failure, and gives its response. */
export const answer = (failed: Failed, foreign: ForeignAnswers): Response => {
  const { exchange, leaves } = failed
  const factsOf = (original: Leaf, leaf: Leaf): Effect.Effect<ServerFacts> =>
    foreign.has(leaf)
      ? Effect.succeed({ declared: foreign.get(leaf)?.error })
      : flatMapEager(explainRefusal(exchange, original), (refusal) => Effect.succeed({ refusal }))

  return flatMapEager(askAboutForeign(leaves, factsOf), (serverFacts) => {
    let answers: ReadonlyArray<ApiError>
    try {
      const service = serviceOf(exchange)
      const options = { map: service.options.map, invalidRequest: service.api.invalidRequest, serverFacts }
      answers = leaves.map((leaf) => answerToLeaf(leaf, options))
    } catch (fault) {
      return plain500(failed, fault)
    }

    // The platform's error for a refused request quotes the request.
    const logged = leaves.map((leaf, index): Leaf =>
      serverFacts.get(leaf)?.refusal ? { _tag: "Fail", value: answers[index] } : leaf
    )
    const known = { exchange, fiber: failed.fiber, cause: failed.cause, leaves: logged }
    if (foreign.size === 0) return respond(known, combineAnswers(answers))

    const theirs = leaves.map((leaf, index) => {
      const own = foreign.get(leaf)
      return own?.error === answers[index] ? own : undefined
    })
    // Among errors that are all theirs, the platform takes the first. `validate` has promised the gravest.
    const takesFirst = !theirs.includes(undefined) && leaves[0]?.partOf === undefined
    const chosen = theirs[takesFirst ? 0 : answers.indexOf(gravest(answers))]
    return chosen ? answerForeign(known, chosen) : respond(known, combineAnswers(answers))
  })
}

/** Once a failure has become a response, the span and the error reporters no longer see its Cause. */
const passCauseOn = ({ fiber, leaves }: Failed, { status }: HttpServerResponse, isForeign: boolean) => {
  if (status < 500 && !isForeign) return undefined
  const span = serverSpan(fiber)
  return inOrder(span && settleSpan(span, status, causeOf(redactLeaves(leaves))), sendToReporters(causeOf(leaves)))
}

/** Succeeds with the answer if the platform would have answered this Cause around the endpoint. */
export const answerIfDeclared = (
  exchange: Exchange,
  fiber: Fiber,
  cause: Cause.Cause<unknown>,
  declarations: Declarations,
  otherwise: () => Response
): Response => {
  const leaves = significantLeaves(leavesOf(cause))
  if (!declarations.besideDefects && leaves.some(({ _tag }) => _tag === "Die")) return otherwise()
  // That is the one leaf that the platform looks at.
  const first = leaves.find(({ _tag }) => _tag === "Fail") ?? leaves[0]
  // The parts of a combined error are one failure to the platform, and any of them may be declared.
  const candidates = first?.partOf ? leaves.filter(({ partOf }) => partOf === first.partOf) : first ? [first] : []
  return flatMapEager(
    askAboutForeign(leaves, (leaf) => declarations.foreignAnswer(leaf, exchange, fiber)),
    (foreign) => {
      if (!candidates.some((leaf) => foreign.has(leaf) || attempt(() => declarations.hasOurAnswer(leaf))))
        return otherwise()
      const failed = { exchange, fiber, cause, leaves }
      return flatMapEager(answer(failed, foreign), (response) =>
        inOrder(passCauseOn(failed, response, foreign.size > 0), Effect.succeed(response))
      )
    }
  )
}
