// A failure that HttpApiBuilder would turn into a response right around the endpoint. We do that in its place.
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { leavesOf } from "../../compat/cause.js"
import type { Fiber } from "../../compat/fiber.js"
import type { Leaf } from "../../compat/leaf.js"
import type { HttpServerResponse } from "../../compat/response.js"
import { significantLeaves } from "../../error/fold.js"
import { tellReporters } from "../../report/reporters.js"
import { attempt } from "../../wire/attempt.js"
import type { Exchange } from "./exchange.js"
import { type ForeignAnswer, findForeignAnswers } from "./foreign.js"
import { showToSpan } from "./observers.js"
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
    fiber: Fiber,
    wasWrapped: boolean
  ) => Effect.Effect<ForeignAnswer | undefined>
}

/** HttpApiBuilder looks at the first failure alone. If that was combined from several, any of them may be declared. */
const decidingLeaves = (leaves: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> => {
  const first = leaves.find(({ _tag }) => _tag === "Fail") ?? leaves[0]
  return leaves.filter((leaf) => leaf === first || (leaf.partOf !== undefined && leaf.partOf === first?.partOf))
}

/** Succeeds with our response if the Cause is a declared one, and otherwise runs `orElse`. */
export const respondIfDeclared = /* @__PURE__ */ Effect.fnUntraced(function* (
  exchange: Exchange,
  fiber: Fiber,
  cause: Cause.Cause<unknown>,
  declarations: Declarations,
  orElse: () => Effect.Effect<HttpServerResponse, unknown>
): Effect.fn.Return<HttpServerResponse, unknown> {
  const leaves = significantLeaves(leavesOf(cause))
  if (!declarations.besideDefects && leaves.some(({ _tag }) => _tag === "Die")) return yield* orElse()

  const foreign = yield* findForeignAnswers(leaves, (leaf, wasWrapped) =>
    declarations.foreignAnswer(leaf, exchange, fiber, wasWrapped)
  )
  const isDeclared = (leaf: Leaf) => foreign.has(leaf) || attempt(() => declarations.hasOurAnswer(leaf))
  if (!decidingLeaves(leaves).some(isDeclared)) return yield* orElse()

  const response = yield* respondToCause({ exchange, fiber, cause, leaves }, foreign)
  // HttpApiBuilder reports a declared error that is not ours whatever its status.
  if (response.status >= 500 || foreign.size > 0) {
    const all = [...leaves, ...(exchange.faults ?? [])]
    yield* Effect.andThen(showToSpan(fiber, all, response.status), tellReporters(all))
  }
  return response
})
