// Finding, wrapping and combining errors. No error is changed: each step makes a copy with a longer `History`.
import * as Duration from "effect/Duration"
import { withoutSpan } from "../compat/cause.js"
import { attempt } from "../wire/attempt.js"
import { type Detail, toDetails } from "../wire/detail.js"
import { rejectedIn } from "../wire/rejection.js"
import { copyError, type History, isUpstream, wrapsForeign, startHistory, historyOf, operandsOf } from "./history.js"
import { type ApiError, isApiError } from "./model.js"
import { setPublic } from "./overrides.js"
import { setPrivate } from "./privateMember.js"
import { Unknown } from "./ready.js"
import { join, type Rope } from "./rope.js"
import { withoutStack } from "./stack.js"

const maxChainLength = 100

const nextLink = (link: object): unknown => {
  const [rejected] = rejectedIn(link)
  return rejected === undefined ? attempt(() => Reflect.get(link, "cause")) : withoutSpan(rejected.value)
}

/** A value, its cause, that one's cause and so on. The cause of a FiberFailure is the first error in it. */
export const causeChain = (u: unknown): ReadonlyArray<unknown> => {
  const chain = [u]
  for (let link = u; typeof link === "object" && link !== null && chain.length < maxChainLength;) {
    link = nextLink(link)
    if (link === undefined || link === null || chain.includes(link)) break
    chain.push(link)
  }
  return chain
}

export const withDetails = <E extends ApiError>(error: E, details: ReadonlyArray<Detail>): E =>
  details.length === 0 ? error : copyError(error, { details: join(historyOf(error).details, details) })

/**
 * The outermost of our errors in a cause chain. An `Unknown` that `wrap` has put around a foreign error is skipped if
 * one of ours lies deeper, which then gains its details.
 */
export const findError = (u: unknown): ApiError | undefined => {
  if (isApiError(u) && !wrapsForeign(u)) return u
  const ours = causeChain(u).filter(isApiError)
  const firstOwn = ours.findIndex((error) => !wrapsForeign(error))
  const path = firstOwn < 0 ? ours : ours.slice(0, firstOwn + 1)
  return path.length === 0 ? undefined : path.reduceRight((inner, outer) => withDetails(inner, outer.details))
}

/** Puts an `Unknown` around a value that is not one of our errors. The fold answers for the value inside. */
export const wrapForeign = (u: unknown): ApiError =>
  startHistory(
    withoutStack(() => new Unknown({ cause: u })),
    { wrapsForeign: true }
  )

export const toApiError = (u: unknown): ApiError => (isApiError(u) ? u : wrapForeign(u))

export const wrap = (u: unknown, context: string, details?: ReadonlyArray<Detail>): ApiError => {
  const error = toApiError(u)
  const history = historyOf(error)
  const added = toDetails(details)
  const extend = (past: Pick<History, "contexts" | "details">) => ({
    contexts: join(past.contexts, [context]),
    details: join(past.details, added)
  })
  const operands = history.parts
  return copyError(error, { ...extend(history), parts: operands && { ...operands, ...extend(operands) } })
}

// From the least grave to the gravest. "4xx" and "5xx" stand for the statuses that are not named.
const statusOrder: ReadonlyArray<number | string> = [499, 400, "4xx", 404, 429, 403, 401, "5xx", 500]

/** Ranks statuses: when failures meet, the one with the higher gravity answers. */
const gravity = (status: number): number => {
  const named = statusOrder.indexOf(status)
  return (named >= 0 ? named : statusOrder.indexOf(status < 500 ? "4xx" : "5xx")) * 1000 + status
}

/** The error that answers for a list that is not empty: the first of the gravest. */
export const gravest = <E extends { readonly status: number }>(errors: ReadonlyArray<E>): E =>
  errors.reduce((best, error) => (gravity(error.status) > gravity(best.status) ? error : best))

/**
 * The errors that would leave no trace in a list of joined details, because they have none: this error, or those that
 * it was combined from.
 */
export const errorsWithoutDetails = (error: ApiError): Rope<ApiError> => {
  const { unheard, details } = historyOf(error)
  return unheard ?? (Array.isArray(details) && details.length === 0 ? [error] : [])
}

/** `ApiError.combine` for a list that is not empty. The errors that do not answer are kept for the log. */
export const combineAll = <E extends ApiError>(errors: ReadonlyArray<E>): E => {
  const winner = gravest(errors)
  if (errors.length === 1) return winner
  const tied = errors.filter((error) => error.status === winner.status)
  const position = errors.indexOf(winner)
  // Details of another service's error must not get out by joining one of ours.
  const upstream = tied.find(isUpstream)
  const combined = copyError(winner, {
    details: tied.reduce<Rope<Detail>>((details, error) => join(details, historyOf(error).details), []),
    others: join<ApiError>(
      historyOf(winner).others,
      errors.filter((_, index) => index !== position)
    ),
    unheard: tied.length > 1 ? tied.map(errorsWithoutDetails).reduce(join) : historyOf(winner).unheard,
    upstream: upstream !== undefined,
    wrapsForeign: false,
    parts: wrapsForeign(winner) || operandsOf(winner) ? { errors, contexts: [], details: [] } : undefined
  })
  if (upstream !== undefined && combined.remote === undefined) setPrivate(combined, "remote", upstream.remote)
  const waits = tied.flatMap(({ retryAfter }) => retryAfter ?? [])
  if (waits.length > 0)
    setPublic(
      combined,
      "retryAfter",
      waits.reduce((a, b) => Duration.max(a, b))
    )
  return combined
}
