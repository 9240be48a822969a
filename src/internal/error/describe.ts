import { isCause } from "effect/Cause"
import { isEffect } from "effect/Effect"
import { attempt } from "../wire/attempt.js"
import { asText } from "../wire/json.js"
import { resolveLimits } from "../wire/limits.js"
import { rejectedIn } from "../wire/rejection.js"
import { toSafeJson } from "../wire/writing/safeJson.js"
import { causeChain } from "./algebra.js"
import { wrapsForeign, historyOf } from "./history.js"
import { isApiError } from "./model.js"
import { flatten } from "./rope.js"

const limits = resolveLimits({ maxMetaDepth: 4, maxBodyBytes: 2000 })

const maxMembers = 20

/**
 * The plain data in a value. An instance of a class is left out, since it may hold credentials: Effect 3's `Headers`
 * hide theirs only while a logger runs.
 */
const plainDataIn = (u: unknown, depth: number): unknown => {
  if (typeof u !== "object" || u === null || u instanceof Date) return u
  if (depth === 0) return "[too deep]"
  if (Array.isArray(u)) return u.slice(0, maxMembers).map((item) => plainDataIn(item, depth - 1))
  if (Object.getPrototypeOf(u) !== Object.prototype) return "[object]"
  const members = Object.entries(u).slice(0, maxMembers)
  return Object.fromEntries(members.map(([name, value]) => [name, plainDataIn(value, depth - 1)]))
}

/** A `Data.TaggedError` often has no message, and says what happened by its fields. Effect 4's ids start with `~`. */
const nameAndFields = (error: Error): string => {
  const fields = Object.entries(error).filter(([name]) => !/^(~|(_tag|name|message|stack|cause)$)/.test(name))
  const json = JSON.stringify(toSafeJson(plainDataIn(Object.fromEntries(fields), 3), limits))
  return json === "{}" ? error.name : `${error.name} ${json}`
}

const foreignText = (u: unknown): string => {
  if (typeof u !== "object" || u === null) return String(u)
  const message = asText(Reflect.get(u, "message"))
  if (message !== undefined) return message
  if (u instanceof Error) return attempt(() => nameAndFields(u)) ?? u.name
  if (isCause(u)) return "a Cause"
  const json = JSON.stringify(toSafeJson(u, limits))
  // `effect.pipe(ApiError.wrap("…"))` compiles, since anything can be wrapped.
  return isEffect(u)
    ? `${json} (an Effect, not an error: for an effect, use ApiError.withContext in place of wrap)`
    : json
}

const textsOf = (u: unknown): ReadonlyArray<string> => {
  if (isApiError(u)) return [...flatten(historyOf(u).contexts).toReversed(), ...(wrapsForeign(u) ? [] : [u.message])]
  // A FiberFailure only repeats the message of the next link.
  return rejectedIn(u).length > 0 ? [] : [attempt(() => foreignText(u)) ?? "[unreadable]"]
}

export const describe = (u: unknown): string => causeChain(u).flatMap(textsOf).join(": ")
