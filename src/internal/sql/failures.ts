/** Turns an SQL failure into one of our errors, and makes the SqlErrors that we raise among the drivers' own. */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Match from "effect/Match"
import { isObject, isTagged } from "effect/Predicate"
import { causeOf, leavesOf } from "../compat/cause.js"
import type { Leaf } from "../compat/leaf.js"
import { causeChain, toApiError } from "../error/algebra.js"
import { copyError, historyOf, wrapsForeign } from "../error/history.js"
import { type ApiError, isApiError } from "../error/model.js"
import * as Errors from "../error/ready.js"
import { isRejectedCommit, sqlKindOf, ownCodes, type SqlKind } from "./kinds.js"
import { makeSqlError, makeTimeout, repositoriesDie, type SqlError } from "./sqlClient.js"

type Kind = "AlreadyExists" | "Aborted" | "FailedPrecondition" | "Unavailable" | "Unknown"
export type Classified = InstanceType<(typeof Errors)[Kind]>

const isSqlError = (u: unknown): u is SqlError => isTagged(u, "SqlError")

/** The error that `withContext` has put around a foreign one, if that is what this is. */
const wrapperOf = (u: unknown): ApiError | undefined => (isApiError(u) && wrapsForeign(u) ? u : undefined)

/** An `Unknown` that stands in for `inner`, with the contexts and details that `withContext` gave to `model`. */
const wrappedLike = (model: unknown, inner: Error): Errors.Unknown => {
  const wrapper = wrapperOf(model)
  const standIn = toApiError(inner)
  // What stands in for a foreign error is always an `Unknown`.
  return (wrapper === undefined ? standIn : copyError(standIn, historyOf(wrapper))) as Errors.Unknown
}

/** An SqlError, also one that `withContext` has wrapped. */
export const isSqlFailure = (u: unknown): boolean => isSqlError(wrapperOf(u)?.cause ?? u)

/** A typed SQL failure, or one with a meaning that a repository of Effect 3 has turned into a defect. */
export const needsClassifying = ({ _tag, value }: Leaf): boolean =>
  isSqlFailure(value) && (_tag === "Fail" || (repositoriesDie && sqlKindOf(value) !== undefined))

const raise = (summary: string, reason: string, code?: string, cause?: unknown): SqlError =>
  makeSqlError(summary, Object.assign(new Error(reason, cause === undefined ? {} : { cause }), { code }))

/** The failure of something that we do not send to the database, because it cannot be done safely. */
export const refusal = (reason: string, cause?: unknown): SqlError =>
  raise("Refused by SqlErrors", reason, undefined, cause)

export const transactionOver = (reason: string, cause?: unknown): SqlError =>
  markUncommitted(raise("The transaction cannot go on", reason, ownCodes.transactionOver, cause))

export const partlyStored = (reason: string, cause?: unknown): SqlError =>
  raise("Some writes of the transaction may be stored", reason, ownCodes.outcomeUnknown, cause)

// The set holds the cause of each SqlError, since inside a span Effect 3 hands the error itself on in a Proxy.
const uncommitted = new WeakSet<object>()

/** Notes that a failure happened inside a transaction, where a lost connection has stored nothing. */
export const markUncommitted = (error: SqlError): SqlError => {
  if (isObject(error.cause)) uncommitted.add(error.cause)
  return error
}

const isUncommitted = (error: unknown): boolean =>
  causeChain(error).some((link) => isObject(link) && uncommitted.has(link))

const outcomeUnknown = {
  code: "outcome_unknown",
  description: "The change may or may not have been stored. Check before you repeat it."
}

/**
 * A statement timeout is answered with 504, but `Classified` has no `DeadlineExceeded`. So it becomes an `Unknown` that
 * wraps a timeout, as `withContext` would make one, and the fold finds the timeout inside.
 */
const timedOut = (error: unknown): Errors.Unknown =>
  wrappedLike(error, makeTimeout("The statement timed out", wrapperOf(error)?.cause ?? error))

const errorOf = (error: unknown, kind: SqlKind | undefined): Classified => {
  const args = { cause: error, details: wrapperOf(error)?.details ?? [] }
  return Match.value(kind).pipe(
    Match.withReturnType<Classified>(),
    Match.whenOr("AlreadyExists", "Aborted", "FailedPrecondition", (name) => new Errors[name](args)),
    Match.when("Unreachable", () => new Errors.Unavailable(args)),
    Match.when("TimedOut", () => timedOut(error)),
    Match.whenOr(
      "Disconnected",
      "OutcomeUnknown",
      () => new Errors.Unknown({ ...args, details: [...args.details, outcomeUnknown] })
    ),
    Match.orElse(() => new Errors.Unknown(args))
  )
}

/** Classifies a failure of COMMIT, whose outcome is unknown unless the database itself has rejected it. */
export const classifyCommit = (error: unknown): Classified =>
  errorOf(error, isRejectedCommit(error) ? sqlKindOf(error) : "OutcomeUnknown")

/** An error does not say whether its statement wrote, so outside a transaction every statement counts as a write. */
export const classify = (error: unknown): Classified => {
  const kind = sqlKindOf(error)
  return errorOf(error, kind === "Disconnected" && isUncommitted(error) ? "Unreachable" : kind)
}

/** Classifies a failure before COMMIT. Nothing is stored, since a database rolls back when it loses the connection. */
export const classifyUncommitted = (error: unknown): Classified => {
  causeChain(error).filter(isSqlError).forEach(markUncommitted)
  return classify(error)
}

const isTransactionOver = (leaf: Leaf): boolean =>
  (needsClassifying(leaf) || (leaf._tag === "Fail" && leaf.value instanceof Errors.Unknown)) &&
  sqlKindOf(leaf.value) === "TransactionOver"

/**
 * A statement that is refused because its transaction is over does not say why that is. If `verify` fails with a
 * reason worth a new attempt, such as a deadlock or a lost connection, that reason takes the refusal's place.
 */
export const withUnderlyingFailure = <E>(
  cause: Cause.Cause<E>,
  verify: Effect.Effect<void, SqlError>
): Effect.Effect<Cause.Cause<E | SqlError>> => {
  const leaves = leavesOf(cause)
  if (!leaves.some(isTransactionOver)) return Effect.succeed(cause)
  return Effect.match(verify, {
    onSuccess: () => cause,
    onFailure: (reason) => {
      if (sqlKindOf(reason) === "TransactionOver") return cause
      const replaced = (leaf: Leaf): Leaf =>
        isTransactionOver(leaf) ? { _tag: "Fail", value: wrappedLike(leaf.value, reason) } : leaf
      return causeOf(leaves.map(replaced)) as Cause.Cause<E | SqlError>
    }
  })
}
