import { causeOf } from "#adapter/cause.js"
import { withFiber } from "#adapter/fiber.js"
import { flatten } from "#core/rope.js"
import * as Effect from "effect/Effect"
import type { Leaf } from "../../adapters/leaf.js"
import { causeChain } from "../../errors/algebra.js"
import { describe } from "../../errors/describe.js"
import { historyOf } from "../../errors/history.js"
import { type ApiError, isApiError } from "../../errors/model.js"
import { defectContexts } from "./defectContexts.js"
import { redactLeaves } from "./redact.js"
import { redactUrls } from "./redactUrls.js"

/** The leaves, and after them the errors that lost to one of them in a `combine`. */
const withCombined = (leaves: ReadonlyArray<Leaf>): ReadonlyArray<Leaf> => {
  const all = [...leaves]
  const seen = new Set<ApiError>()
  for (const { value } of all) {
    for (const error of causeChain(value).filter(isApiError)) {
      for (const other of flatten(historyOf(error).others)) {
        if (!seen.has(other)) all.push({ _tag: "Fail", value: other })
        seen.add(other)
      }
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

/** Messages hold users' text, which must not start a log line of its own or drive a terminal. */
const escapeControls = (text: string): string =>
  text.replace(/[\p{Cc}\u2028\u2029]/gu, (char) =>
    char === "\n" ? "\\n" : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`
  )

const orElse = (effect: Effect.Effect<void>, fallback: () => Effect.Effect<void>): Effect.Effect<void> =>
  Effect.matchCauseEffect(effect, { onSuccess: () => Effect.void, onFailure: fallback })

/** Writes one line: the heading, the text of each leaf, and their Cause. It never fails. */
export const logLeaves = (
  level: "Error" | "Debug",
  heading: string,
  leaves: ReadonlyArray<Leaf>
): Effect.Effect<void> =>
  withFiber((fiber) => {
    const contexts = leaves.map((leaf) => defectContexts(fiber, leaf))
    const all = redactLeaves(withCombined(leaves))
    const texts = all.map((leaf, index) => redactUrls([...(contexts[index] ?? []), textOf(leaf)].join(": ")))
    const message = escapeControls(`${heading}: ${texts.join("; ")}`)
    const log = level === "Error" ? Effect.logError : Effect.logDebug
    // Effect cannot print every Cause: a cycle or a getter that throws stops it. The message still has the text.
    return orElse(log(message, causeOf(all)), () => orElse(log(message), () => Effect.void))
  })
