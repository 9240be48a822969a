import { attempt } from "#core/attempt.js"
import { type Detail, toDetails } from "#core/detail.js"
import { gravity } from "#core/gravity.js"
import { join, type Rope } from "#core/rope.js"
import { Unknown } from "./ready.js"
import { setPrivate } from "./errorClass.js"
import { type ApiError, isApiError } from "./model.js"
import { withoutStack } from "./stack.js"
import { copy, isUpstream, standsIn, startTrail, trailOf } from "./trail.js"

const maxChainLength = 100

/** A value, its cause, that one's cause and so on. */
export const causeChain = (u: unknown): ReadonlyArray<unknown> => {
  const chain = [u]
  for (let link = u; typeof link === "object" && link !== null && chain.length < maxChainLength;) {
    const holder = link
    link = attempt(() => Reflect.get(holder, "cause"))
    if (link === undefined || link === null || chain.includes(link)) break
    chain.push(link)
  }
  return chain
}

export const withDetails = <E extends ApiError>(error: E, details: ReadonlyArray<Detail>): E =>
  details.length === 0 ? error : copy(error, { details: join(trailOf(error).details, details) })

/** The outermost of our errors in a cause chain. One that only stands in passes its details to the one inside it. */
export const held = (u: unknown): ApiError | undefined => {
  if (isApiError(u) && !standsIn(u)) return u
  const ours = causeChain(u).filter(isApiError)
  const real = ours.findIndex((error) => !standsIn(error))
  const path = real < 0 ? ours : ours.slice(0, real + 1)
  return path.length === 0 ? undefined : path.reduceRight((inner, outer) => withDetails(inner, outer.details))
}

export const toApiError = (u: unknown): ApiError =>
  isApiError(u)
    ? u
    : startTrail(
        withoutStack(() => new Unknown({ cause: u })),
        { standsIn: true }
      )

export const wrap = (u: unknown, context: string, details?: ReadonlyArray<Detail>): ApiError => {
  const error = toApiError(u)
  const trail = trailOf(error)
  return copy(error, { contexts: join(trail.contexts, [context]), details: join(trail.details, toDetails(details)) })
}

/** The error that answers for a list that is not empty: the first of the gravest. */
export const gravest = <E extends { readonly status: number }>(errors: ReadonlyArray<E>): E =>
  errors.reduce((best, error) => (gravity(error.status) > gravity(best.status) ? error : best))

export const combineAll = <E extends ApiError>(errors: ReadonlyArray<E>): E => {
  const winner = gravest(errors)
  if (errors.length === 1) return winner
  const tied = errors.filter((error) => error.status === winner.status)
  const position = errors.indexOf(winner)
  // Details of another service's error must not get out by joining one of ours.
  const upstream = tied.find(isUpstream)
  const combined = copy(winner, {
    details: tied.reduce<Rope<Detail>>((details, error) => join(details, trailOf(error).details), []),
    others: join<ApiError>(
      trailOf(winner).others,
      errors.filter((_, index) => index !== position)
    ),
    upstream: upstream !== undefined,
    standsIn: false
  })
  if (upstream !== undefined && combined.remote === undefined) setPrivate(combined, "remote", upstream.remote)
  return combined
}
