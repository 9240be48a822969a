// Every API of Effect 3 declares HttpApiDecodeError, so a handler may refuse input with one: by hand, or with
// `HttpApiDecodeError.refailParseError`. That is a bad request. HttpApiBuilder calls the same function for a response
// that fails its schema, which is the server's fault, and only the error's text tells the two apart.
import type { HttpApiDecodeError } from "@effect/platform/HttpApiError"
import { hasProperty, isTagged } from "effect/Predicate"
import { isSchemaFailure } from "../../compat/platformErrors.js"
import type { Refusal } from "../../compat/refusal.js"
import { invalidFormat, invalidValue, mustBe, required, unexpected, type Verdict } from "../../validation/verdict.js"
import { type Detail, toDetails } from "../../wire/detail.js"
import { formatPath } from "../../wire/fieldPath.js"
import { isEffectsMessage } from "./unboundHandlers.js"

type Issue = HttpApiDecodeError["issues"][number]

/** An HttpApiDecodeError without issues has nothing to make details from, and is sent as the service wrote it. */
export const hasIssues = (u: unknown): u is HttpApiDecodeError =>
  isTagged(u, "HttpApiDecodeError") && hasProperty(u, "issues") && Array.isArray(u.issues) && u.issues.length > 0

/**
 * The title of the schema that `makeSuccessSchema` puts around a success. No annotation of the service's replaces it.
 * "Expected" comes first if the successes are told apart by a tag and the handler's result is no object.
 */
const responseTitle = /^(Expected )?\(<declaration schema> <-> /

/**
 * Whether the error was made from a ParseError and not by hand. Its message then comes from
 * `ParseResult.TreeFormatter`, which draws `└─` for each step of a path.
 */
export const isFromParseError = (u: unknown): boolean =>
  hasIssues(u) && isSchemaFailure(u) && (u.message.includes("└─") || u.issues.every(({ path }) => path.length === 0))

const verdictOf = ({ _tag, message }: Issue): Verdict => {
  if (_tag === "Missing") return required
  if (_tag === "Unexpected") return unexpected
  if (_tag === "Transformation") return invalidFormat
  const type = /^Expected (string|number|boolean), actual /.exec(message)?.[1]
  return type ? mustBe("invalid_type", `a ${type}`) : invalidValue
}

/** A ParseError may quote what the handler has decoded, so only texts that were written by hand are sent. */
export const refusalOfInput = (error: unknown): Refusal | undefined => {
  if (!hasIssues(error) || responseTitle.test(error.message)) return undefined
  const isByHand = !isFromParseError(error)
  const byField = new Map<string, Detail>()
  for (const issue of error.issues) {
    const field = formatPath(issue.path)
    const { code, reason } = verdictOf(issue)
    const ownReason = isByHand && !isEffectsMessage(issue.message) ? issue.message : undefined
    if (!byField.has(field)) byField.set(field, { code, field, reason: ownReason || reason })
  }
  return { _tag: "BadFields", details: toDetails([...byField.values()]), isByHandler: true }
}
