// `wrap`, `withContext` and `validate` put an `Unknown` around a foreign error, and the fold answers for the error
// inside. Its status is not known until then, since it may be declared or mapped. So where such an `Unknown` has won a
// `combine`, the fold splits the result into its operands, answers each, and combines the answers.
import { withoutSpan } from "../compat/cause.js"
import type { Leaf } from "../compat/leaf.js"
import type { Detail } from "../wire/detail.js"
import { rejectedIn } from "../wire/rejection.js"
import { combineAll } from "./algebra.js"
import { copyError, historyOf, operandsOf, wrapsForeign } from "./history.js"
import { type ApiError, isApiError } from "./model.js"
import { withOwnDetails, withTiesNamed } from "./ownDetail.js"
import { flatten, join, type Rope } from "./rope.js"

/** The leaf as it would be had nothing wrapped its value. */
export const unwrapped = (leaf: Leaf): Leaf => {
  const { _tag, value } = leaf
  if (_tag === "Interrupt" || !isApiError(value) || !wrapsForeign(value)) return leaf
  return { _tag, value: withoutSpan(value.cause) }
}

/** The leaves in a FiberFailure. If that was thrown as a defect, so was all that is in it. Any other leaf stays. */
export const openRejected = (leaf: Leaf): ReadonlyArray<Leaf> => {
  const inner = rejectedIn(leaf.value)
  if (inner.length === 0) return [leaf]
  return inner.flatMap(({ _tag, value }) =>
    openRejected({ _tag: leaf._tag === "Die" ? "Die" : _tag, value: withoutSpan(value) })
  )
}

/** The details that `wrap` has added to a combined error. Each operand carries them, since any operand may answer. */
const sharedDetails = new WeakSet<Detail>()

export const isShared = (detail: Detail): boolean => sharedDetails.has(detail)

/**
 * The answers to the operands of a combined error. They get their own details only here, because `validate` could not
 * know which of them would share a status.
 */
const answersToOperands = new WeakSet<ApiError>()

export const noteAnswerToOperand = (answer: ApiError): void => void answersToOperands.add(answer)

export const isCombined = ({ value }: Leaf): boolean => isApiError(value) && operandsOf(value) !== undefined

/** Gives a leaf for each operand of an error that was combined from wrapped ones. Any other leaf stays. */
export const splitCombined = (leaf: Leaf): ReadonlyArray<Leaf> => {
  const { _tag, value } = leaf
  if (_tag === "Interrupt" || !isApiError(value) || !isCombined(leaf)) return [leaf]
  const leaves: Array<Leaf> = []
  const pending: Array<[ApiError, Rope<string>, Rope<Detail>]> = [[value, [], []]]
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [error, contexts, details] = next
    const operands = operandsOf(error)
    if (operands === undefined) {
      const own = historyOf(error)
      const changes = { contexts: join(own.contexts, contexts), details: join(own.details, details) }
      leaves.push({ _tag, value: copyError(error, changes), splitFrom: leaf })
      continue
    }
    for (const detail of flatten(operands.details)) sharedDetails.add(detail)
    for (const operand of operands.errors.toReversed())
      pending.push([operand, join(operands.contexts, contexts), join(operands.details, details)])
  }
  return leaves
}

/** Combines the answers to a Cause's leaves. A detail that several operands carry is kept only in its last place. */
export const combineAnswers = (answers: ReadonlyArray<ApiError>): ApiError => {
  if (answers.length === 1) return combineAll(answers)
  const combined = combineAll(
    withTiesNamed(answers, (each) =>
      answersToOperands.has(each) ? withOwnDetails(each, each.details.every(isShared)) : each
    )
  )
  const lastPlaces = new Map(combined.details.map((detail, index) => [detail, index]))
  const details = combined.details.filter((detail, index) => !isShared(detail) || lastPlaces.get(detail) === index)
  return copyError(combined, { details })
}
