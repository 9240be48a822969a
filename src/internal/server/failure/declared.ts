// Answers a declared error. HttpApiBuilder would turn it into a response right around the endpoint, so that middleware
// further out sees a success, but it would look at one failure and drop the rest of the Cause. This answers in the same
// place and for the same Causes, and takes every leaf into account.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { leavesOf } from "../../compat/cause.js"
import type { Fiber } from "../../compat/fiber.js"
import type { Leaf } from "../../compat/leaf.js"
import { isSchemaFailure } from "../../compat/platformErrors.js"
import type { HttpServerResponse } from "../../compat/response.js"
import { significantLeaves } from "../../error/fold.js"
import { hasHistory } from "../../error/history.js"
import { isApiError } from "../../error/model.js"
import { tellReporters } from "../../report/reporters.js"
import { attempt } from "../../wire/attempt.js"
import type { App, Exchange } from "./exchange.js"
import { type ForeignAnswer, findForeignAnswers } from "./foreign.js"
import { showToSpan } from "./observers.js"
import { type Failed, respondWithError } from "./respond.js"
import { respondToCause } from "./respondToCause.js"

/** Which failures HttpApiBuilder encodes, on one version of Effect. */
export interface Declarations {
  /** Whether it encodes a failure also when the Cause holds a defect. */
  readonly besideDefects: boolean
  /** Whether it encodes this leaf, for which the fold has an answer of its own. */
  readonly hasOurAnswer: (leaf: Leaf) => boolean
  /** The answer to a leaf that it encodes and that is not one of our errors. */
  readonly foreignAnswer: (
    leaf: Leaf,
    exchange: Exchange,
    wasWrapped: boolean
  ) => Effect.Effect<ForeignAnswer | undefined>
}

/**
 * The leaves that decide whether a Cause counts as declared. HttpApiBuilder looks at the first failure alone. If that
 * was combined from several errors, it is enough that one of them is declared.
 */
const decidingLeaves = (leaves: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> => {
  const first = leaves.find(({ _tag }) => _tag === "Fail") ?? leaves[0]
  return leaves.filter(
    (leaf) => leaf === first || (leaf.splitFrom !== undefined && leaf.splitFrom === first?.splitFrom)
  )
}

/** Once a failure has become a response, the span and the error reporters would no longer see it. */
const observed = ({ exchange, fiber, leaves }: Failed, response: HttpServerResponse, isForeign = false): App => {
  // HttpApiBuilder reports a declared error that is not ours whatever its status.
  if (response.status < 500 && !isForeign) return Effect.succeed(response)
  const all = [...leaves, ...(exchange.faults ?? [])]
  return showToSpan(fiber, all, response.status).pipe(Effect.andThen(tellReporters(all)), Effect.as(response))
}

const respondToLeaves = /* @__PURE__ */ Effect.fnUntraced(function* (
  failed: Failed,
  declarations: Declarations,
  orElse: () => App
): Effect.fn.Return<HttpServerResponse, unknown> {
  const { exchange, leaves } = failed
  if (!declarations.besideDefects && leaves.some(({ _tag }) => _tag === "Die")) return yield* orElse()

  const foreign = yield* findForeignAnswers(leaves, (leaf, wasWrapped) =>
    declarations.foreignAnswer(leaf, exchange, wasWrapped)
  )
  const isDeclared = (leaf: Leaf) => foreign.has(leaf) || attempt(() => declarations.hasOurAnswer(leaf))
  if (!decidingLeaves(leaves).some(isDeclared)) return yield* orElse()
  return yield* observed(failed, yield* respondToCause(failed, foreign), foreign.size > 0)
})

/**
 * The direct path, for the two Causes that nearly all are: one of our errors just as it was made, which answers for
 * itself, or a refused request. It skips the look for errors that are not ours, and gives `undefined` for any other leaf.
 * test/server/directPath.test.ts holds it equal to the general path.
 */
const respondToOnlyLeaf = (
  failed: Failed,
  leaf: Leaf,
  declarations: Declarations,
  orElse: () => App
): App | undefined => {
  const { _tag, value } = leaf
  if (_tag !== "Fail") return undefined
  if (isApiError(value)) {
    if (hasHistory(value)) return undefined
    if (!declarations.hasOurAnswer(leaf)) return orElse()
    return Effect.flatMap(respondWithError(failed, value), (response) => observed(failed, response))
  }
  // Effect 3 answers a refused request here, and Effect 4 lets it travel on.
  return attempt(() => isSchemaFailure(value) && !declarations.hasOurAnswer(leaf)) ? orElse() : undefined
}

/** Succeeds with our response if the Cause is a declared one, and otherwise runs `orElse`. */
export const respondIfDeclared = (
  exchange: Exchange,
  fiber: Fiber,
  cause: Cause.Cause<unknown>,
  declarations: Declarations,
  orElse: () => App
): App => {
  const leaves = leavesOf(cause)
  const only = leaves.length === 1 ? leaves[0] : undefined
  return (
    (only && respondToOnlyLeaf({ exchange, fiber, cause, leaves }, only, declarations, orElse)) ??
    respondToLeaves({ exchange, fiber, cause, leaves: significantLeaves(leaves) }, declarations, orElse)
  )
}
