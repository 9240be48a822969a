// The fold for a channel that carries a Cause: an event stream or an RPC.
import { causeOf, leavesOf } from "#adapter/cause.js"
import { type AnySchema, statusOf } from "#adapter/errorSchemas.js"
import { attempt } from "#core/attempt.js"
import { omittedCode } from "#core/detail.js"
import type { ResolvedLimits } from "#core/limits.js"
import type { Refusal } from "#core/refusal.js"
import { isBodyField } from "#core/spec.js"
import { reworded, toJsonDetail, withOmitted } from "#core/writing/body.js"
import type { Wording } from "#core/writing/response.js"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Leaf } from "../../adapters/leaf.js"
import { gravest } from "../../errors/algebra.js"
import { answerToLeaf, causedBy, type FoldOptions, type ServerFacts, significantLeaves } from "../../errors/fold.js"
import { copyError } from "../../errors/history.js"
import { type ApiError, isApiError, specOf } from "../../errors/model.js"
import { setPublic } from "../../errors/overrides.js"
import * as Errors from "../../errors/ready.js"
import { setRequestId } from "../../errors/sent.js"
import { combineAnswers, unwrapped } from "../../errors/wrapped.js"
import { fittingSchema } from "../reporting/misfits.js"
import { errorOfStatus } from "../serving/foreign.js"

export interface Rules extends Pick<FoldOptions, "map" | "invalidRequest"> {
  /** The declared errors that are not ours. */
  readonly foreign: ReadonlyArray<AnySchema>
  /** What one of them is ranked, logged and counted as, unless its schema has a status. */
  readonly foreignStatus: number
  /** Why the request is at fault, for a stream that was still reading it. */
  readonly explain?: ((leaf: Leaf) => Effect.Effect<Refusal | undefined>) | undefined
  /** Changes one of our errors before it is reported and sent. */
  readonly transform?: ((error: ApiError) => ApiError) | undefined
}

export interface Settled {
  /** What is reported and, without `theirs`, sent. */
  readonly error: ApiError
  /** For the log. */
  readonly leaves: ReadonlyArray<Leaf>
  /** The declared errors that are not ours, if they answer. */
  readonly theirs?: Cause.Cause<unknown> | undefined
}

interface Examined extends ServerFacts {
  readonly leaf: Leaf
}

const examine = (leaf: Leaf, { foreign, foreignStatus, explain }: Rules): Effect.Effect<Examined> =>
  Effect.gen(function* () {
    const original = unwrapped(leaf)
    if (leaf._tag === "Interrupt" || isApiError(original.value)) return { leaf }
    const schema = leaf._tag === "Fail" ? yield* fittingSchema(foreign, original.value) : undefined
    if (schema !== undefined)
      return { leaf, declared: errorOfStatus(statusOf(schema) ?? foreignStatus, original.value) }
    // A value may throw when it is looked at.
    return { leaf, refusal: yield* attempt(() => explain?.(original)) ?? Effect.succeed(undefined) }
  })

const choose = (
  cause: Cause.Cause<unknown>,
  examined: ReadonlyArray<Examined>,
  { map, invalidRequest, transform }: Rules
): Settled => {
  const leaves = examined.map(({ leaf }) => leaf)
  const answers = examined.map(({ leaf, ...facts }) => {
    const error = answerToLeaf(leaf, { map, invalidRequest, serverFacts: new Map([[leaf, facts]]) })
    return { leaf, error, status: error.status, isTheirs: error === facts.declared }
  })
  const [ours, theirs] = [answers.filter((each) => !each.isTheirs), answers.filter((each) => each.isTheirs)]
  const winner = gravest([...ours, ...theirs])
  if (winner.isTheirs) {
    // The parts of a combined error were one failure, and stay one.
    const sent = theirs.filter((each) => each === winner || !each.leaf.partOf).map(({ leaf }) => unwrapped(leaf))
    const isWhole = sent.length === leaves.length && sent.every((leaf, index) => leaf === leaves[index])
    return { error: winner.error, leaves, theirs: isWhole ? cause : causeOf(sent) }
  }
  const error = combineAnswers(ours.map((each) => each.error))
  return { error: transform ? transform(error) : error, leaves }
}

export const settle = (cause: Cause.Cause<unknown>, rules: Rules): Effect.Effect<Settled> =>
  Effect.map(
    Effect.forEach(significantLeaves(leavesOf(cause)), (leaf) => examine(leaf, rules)),
    (examined) => {
      try {
        return choose(cause, examined, rules)
      } catch (fault) {
        const leaves = [...examined.map(({ leaf }) => leaf), ...leavesOf(Cause.die(fault))]
        return { error: causedBy(Errors.Unknown, undefined), leaves }
      }
    }
  )

/** A copy of an error with what a response would have: the request's id, the caller's language, and details within the limit. */
export const readyToSend = (
  error: ApiError,
  requestId: string | undefined,
  limits: ResolvedLimits,
  wording?: Wording
): ApiError => {
  // The search for bad fields ends its details with one that says that there may be more.
  const isCutAlready = error.details[limits.maxDetails]?.code === omittedCode
  const shown = error.details
    .slice(0, limits.maxDetails + Number(isCutAlready))
    .map((each) => toJsonDetail(reworded(each, wording?.reason), limits))
  const copy = copyError(error, { details: withOmitted(shown, error.details.length, wording?.reason) })
  if (wording?.message !== undefined) setPublic(copy, "message", wording.message)
  // A forwarded error's headers and cookies are another service's.
  if (error.remote !== undefined)
    for (const field of specOf(error).fields) if (!isBodyField(field)) Reflect.deleteProperty(copy, field.name)
  setRequestId(copy, requestId)
  return copy
}
