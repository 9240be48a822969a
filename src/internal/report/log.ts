import { isCause } from "effect/Cause"
import * as Effect from "effect/Effect"
import { causeOf, leavesOf } from "../compat/cause.js"
import { withFiber } from "../compat/fiber.js"
import type { Leaf } from "../compat/leaf.js"
import { causeChain } from "../error/algebra.js"
import { describe } from "../error/describe.js"
import { historyOf } from "../error/history.js"
import { isApiError } from "../error/model.js"
import { flatten } from "../error/rope.js"
import { escapeControls } from "../error/stack.js"
import { attempt } from "../wire/attempt.js"
import { rejectedIn } from "../wire/rejection.js"
import { defectContexts } from "./defectContexts.js"
import { redactLeaves } from "./redact.js"
import { redactUrls } from "./redactUrls.js"

/**
 * The errors that a link of a cause chain holds beside its own cause: those that `combine` did not choose, or the other
 * leaves of a Cause.
 */
const heldBy = (link: unknown): ReadonlyArray<Leaf> => {
  if (isApiError(link)) return flatten(historyOf(link).others).map((value) => ({ _tag: "Fail", value }))
  return attempt(() => (isCause(link) ? leavesOf(link) : undefined)) ?? rejectedIn(link).slice(1)
}

/** The leaves, followed by every error that `heldBy` finds in their cause chains, so that the log loses none. */
const withHeld = (leaves: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> => {
  const all = [...leaves]
  const seen = new Set<unknown>()
  for (const { value } of all) {
    for (const held of causeChain(value).flatMap(heldBy)) {
      if (!seen.has(held.value)) all.push(held)
      seen.add(held.value)
    }
  }
  return all
}

const textOf = (leaf: Leaf): string => {
  if (leaf._tag === "Interrupt") return leaf.byClient ? "the client went away" : "interrupted"
  const remote = causeChain(leaf.value)
    .filter(isApiError)
    .find((error) => error.remote !== undefined)?.remote
  const origin =
    remote &&
    ` (another service answered ${remote.status} ${remote.code ?? remote.body}, request ${remote.requestId ?? "unknown"})`
  return describe(leaf.value) + (origin ?? "")
}

const orElse = (effect: Effect.Effect<void>, fallback: () => Effect.Effect<void>): Effect.Effect<void> =>
  Effect.matchCauseEffect(effect, { onSuccess: () => Effect.void, onFailure: fallback })

const loggers = { error: Effect.logError, warning: Effect.logWarning, info: Effect.logInfo, debug: Effect.logDebug }

export type Level = keyof typeof loggers

export const isLevel = (u: unknown): u is Level => typeof u === "string" && Object.hasOwn(loggers, u)

/** Writes one line: the heading, the text of each leaf, and their Cause. It never fails. */
export const logLeaves = (level: Level, heading: string, leaves: ReadonlyArray<Leaf>): Effect.Effect<void> =>
  withFiber((fiber) => {
    const unredacted = withHeld(leaves)
    const contexts = unredacted.map((leaf) => defectContexts(fiber, leaf))
    const all = redactLeaves(unredacted)
    const texts = all.map((leaf, index) => redactUrls([...(contexts[index] ?? []), textOf(leaf)].join(": ")))
    const message = escapeControls(`${heading}: ${texts.join("; ")}`)
    const log = loggers[level]
    // Effect cannot print every Cause: a cycle or a getter that throws stops it. The message still has the text.
    return orElse(log(message, causeOf(all)), () => orElse(log(message), () => Effect.void))
  })
