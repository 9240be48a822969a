import type { Detail } from "#core/detail.js"
import { flatten, type Rope } from "#core/rope.js"
import { setPrivate } from "./errorClass.js"
import type { ApiError } from "./model.js"
import { withoutStack } from "./stack.js"

/** What an error gathers on its way up. None of it is ever sent. */
export interface Trail {
  /** Wrap contexts, innermost first. */
  readonly contexts: Rope<string>
  /** The errors that it was combined with, kept for the log. */
  readonly others: Rope<ApiError>
  readonly details: Rope<Detail>
  /** Another service's error, not cleared to answer our own caller. */
  readonly upstream: boolean
  /** An `Unknown` that only carries a foreign error through `wrap`. The fold looks through it. */
  readonly standsIn: boolean
}

const TrailId = Symbol.for("effect-errdetail/Trail")

const storedTrail = (error: ApiError & { readonly [TrailId]?: Trail }): Trail | undefined => error[TrailId]

export const trailOf = (error: ApiError): Trail =>
  storedTrail(error) ?? { contexts: [], others: [], details: error.details, upstream: false, standsIn: false }

export const hasTrail = (error: ApiError): boolean => storedTrail(error) !== undefined

export const isUpstream = (error: ApiError): boolean => storedTrail(error)?.upstream === true

export const standsIn = (error: ApiError): boolean => storedTrail(error)?.standsIn === true

/** For an error that nobody else has seen yet. */
export const startTrail = <E extends ApiError>(error: E, trail: Partial<Trail>): E => {
  setPrivate(error, TrailId, { ...trailOf(error), ...trail })
  return error
}

// Effect 3 notes on a failure which span it happened in.
const SpanId = Symbol.for("effect/SpanAnnotation")

/** A copy of the same class. It runs no constructor, since a subclass may have one of its own. */
export const copy = <E extends ApiError>(error: E, changes: Partial<Trail>): E => {
  const next: E = withoutStack(() => Reflect.construct(Error, [], error.constructor))
  const trail = { ...trailOf(error), ...changes }
  for (const key of Object.getOwnPropertyNames(error)) {
    if (key === "details") continue
    const isPrivate = !Object.hasOwn(next, key) && !Object.prototype.propertyIsEnumerable.call(error, key)
    if (isPrivate) setPrivate(next, key, Reflect.get(error, key))
    else Reflect.set(next, key, Reflect.get(error, key))
  }
  if (SpanId in error) setPrivate(next, SpanId, error[SpanId])
  setPrivate(next, TrailId, trail)
  if (Array.isArray(trail.details)) return Object.assign(next, { details: trail.details })
  let details: ReadonlyArray<Detail> | undefined
  return Object.defineProperty(next, "details", { get: () => (details ??= flatten(trail.details)), enumerable: true })
}

const UpstreamId = Symbol.for("effect-errdetail/Upstream")

/** Notes that an error which is not ours was decoded from another service's response. */
export const markForeignUpstream = (error: unknown): void => {
  if (typeof error === "object" && error !== null) Reflect.defineProperty(error, UpstreamId, { value: true })
}

export const isForeignUpstream = (error: unknown): boolean =>
  typeof error === "object" && error !== null && UpstreamId in error
