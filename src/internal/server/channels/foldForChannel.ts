// Chooses the error for a channel that has no HTTP response to put it in: an event stream, a body that breaks off, or
// an RPC. A declared error that is not ours competes with ours by its status, and is sent as it is if it wins.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { causeOf, leavesOf } from "../../compat/cause.js"
import type { Leaf } from "../../compat/leaf.js"
import type { Refusal } from "../../compat/refusal.js"
import { gravest } from "../../error/algebra.js"
import { type AnySchema, statusOf } from "../../error/errorSchemas.js"
import {
  answerToLeaf,
  causedBy,
  errorOfStatus,
  type FoldOptions,
  type ServerFacts,
  significantLeaves
} from "../../error/fold.js"
import type { ApiError } from "../../error/model.js"
import * as Errors from "../../error/ready.js"
import { combineAnswers, unwrapped } from "../../error/wrapped.js"
import { schemaThatEncodes } from "../../report/encodingFailures.js"
import { examineForeign } from "./examineForeign.js"

export interface ChannelRules extends FoldOptions {
  /** The declared errors that are not ours. */
  readonly foreign: ReadonlyArray<AnySchema>
  /** The status by which such an error is ranked, logged and counted if its schema has none. */
  readonly foreignStatus: number
  /** Why the request is at fault, for a stream that was still reading it. */
  readonly explain?: ((leaf: Leaf) => Effect.Effect<Refusal | undefined>) | undefined
  /** Changes one of our errors before it is reported and sent. */
  readonly transform?: ((error: ApiError) => ApiError) | undefined
}

export interface Folded {
  /** The error that is reported. It is also the one that is sent, unless `theirs` is set. */
  readonly error: ApiError
  /** For the log. */
  readonly leaves: ReadonlyArray<Leaf>
  /** The Cause to send instead, if a declared error that is not ours has won. */
  readonly theirs?: Cause.Cause<unknown> | undefined
}

const examineLeaf = /* @__PURE__ */ Effect.fnUntraced(function* (
  leaf: Leaf,
  { foreign, foreignStatus, explain }: ChannelRules
): Effect.fn.Return<ServerFacts> {
  const schema = leaf._tag === "Fail" ? yield* schemaThatEncodes(foreign, leaf.value) : undefined
  if (schema !== undefined) return { declared: errorOfStatus(statusOf(schema) ?? foreignStatus, leaf.value) }
  return { refusal: explain && (yield* examineForeign(leaf, explain)) }
})

const choose = (
  cause: Cause.Cause<unknown>,
  leaves: ReadonlyArray<Leaf>,
  facts: ReadonlyArray<ServerFacts | undefined>,
  rules: ChannelRules
): Folded => {
  const answers = leaves.map((leaf, index) => {
    const error = answerToLeaf(leaf, rules, facts[index])
    return { leaf, error, status: error.status, isTheirs: error === facts[index]?.declared }
  })
  const [ours, theirs] = [answers.filter((each) => !each.isTheirs), answers.filter((each) => each.isTheirs)]
  const winner = gravest([...ours, ...theirs])
  if (winner.isTheirs) {
    // Errors that were combined into one failure are still sent as one, so of those only the winner is kept.
    const sent = theirs.filter((each) => each === winner || !each.leaf.splitFrom).map(({ leaf }) => unwrapped(leaf))
    const isWhole = sent.length === leaves.length && sent.every((leaf, index) => leaf === leaves[index])
    return { error: winner.error, leaves, theirs: isWhole ? cause : causeOf(sent) }
  }
  const error = combineAnswers(ours.map((each) => each.error))
  return { error: rules.transform?.(error) ?? error, leaves }
}

export const foldForChannel = /* @__PURE__ */ Effect.fnUntraced(function* (
  cause: Cause.Cause<unknown>,
  rules: ChannelRules
): Effect.fn.Return<Folded> {
  const leaves = significantLeaves(leavesOf(cause))
  const facts = yield* Effect.forEach(leaves, (leaf) =>
    examineForeign(leaf, (original) => examineLeaf(original, rules))
  )
  try {
    return choose(cause, leaves, facts, rules)
  } catch (faultOfHook) {
    return { error: causedBy(Errors.Unknown, undefined), leaves: [...leaves, ...leavesOf(Cause.die(faultOfHook))] }
  }
})
